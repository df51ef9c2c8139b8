"""What the plugin adds to QGIS's window. Whatever QGIS loads as it starts imports the core only when first used."""
