"""SNDlib networks (Orlowski, Wessäly, Pióro and Tomaszewski), in the native format and in XML."""
