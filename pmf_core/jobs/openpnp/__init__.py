"""pmf openpnp: an OpenPnP machine as rows of plant tables."""
