<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="pt_BR" sourcelanguage="en">
  <context>
    <name>Pepita</name>
    <message>
      <source>This needs the Python package {name}, which is missing. Install it and restart QGIS. Windows: tick python3-{name} in the OSGeo4W Setup. Debian or Ubuntu: sudo apt install python3-{name}. Elsewhere, with QGIS's own Python: python3 -m pip install {name}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>1. Data</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>2. Variogram and model</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>3. Evidence</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>4. Maps</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>geostatistics,kriging,variogram,interpolation</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>The computer ran out of memory. Use larger cells or fewer neighbours.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>Texts that a spreadsheet would run as formulas were given a leading apostrophe: {count}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>'{path}' could not be written ({reason}). Check that the folder is writable, that the disk has room and that no other program has the file open.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>Two outputs would be written to '{path}'. Give each its own file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>'{path}' is a folder. Give a file name.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>'{name}' must be a finite number.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>Report</source>
      <translation type="unfinished" />
    </message>
    <message>
      <source>HTML files (*.html)</source>
      <translation type="unfinished" />
    </message>
  </context>
</TS>
