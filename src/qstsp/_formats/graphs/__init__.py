"""Networks in GraphML and GML. Each reader gives a `GraphFile`, which is then read as a NetworkX graph is."""
