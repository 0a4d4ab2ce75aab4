"""The version. A cluster's workers must have the driver's, so it rises whenever what they exchange changes."""

VERSION = "0.2.0"
