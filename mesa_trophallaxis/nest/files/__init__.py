"""The formats of a nest's file: GeoJSON, a text map and a picture."""
