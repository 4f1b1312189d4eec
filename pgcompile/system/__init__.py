"""Systems of components, whatever they were compiled from. Nothing here knows networkx."""
