"""Files of layers, through GDAL: what each format holds, writing it, and reading it back."""
