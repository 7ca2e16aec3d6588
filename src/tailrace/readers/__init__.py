"""Users' files into sites, catalogues, measured turbines and tariffs."""
