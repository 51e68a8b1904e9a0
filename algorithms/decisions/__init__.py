"""The place for algorithms that turn maps into decisions: classes, zones and sampling plans."""
