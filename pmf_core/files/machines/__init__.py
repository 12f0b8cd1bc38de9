"""Files of machines: OpenPnP's configuration in, and programs out."""
