"""Parameter groups: each module declares a group and reads it back."""
