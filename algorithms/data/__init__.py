"""The toolbox group Data: bringing samples in, and the first look at them."""
