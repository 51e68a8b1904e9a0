"""What QGIS Desktop shows: the menu and the variogram dialog."""
