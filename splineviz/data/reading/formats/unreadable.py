"""Binary formats that the reader knows and does not read, each with the way to convert it."""

import re

from engine.core.errors import InputError

_UNPACK = "Unpack it, and choose the table."
_THEN_CSV = "and write the table with pandas' to_csv."
# Each has the pattern of its first bytes, what it is called, and how to make a table of it.
_FORMATS = (
    (
        rb"CDF[\x01\x02\x05]",
        "a NetCDF file",
        "In Python, use xarray.open_dataset(path).to_dataframe().to_csv(out).",
    ),
    (
        rb"MATLAB \d\.\d MAT-file",
        "a MATLAB file",
        "In MATLAB, save a table as CSV with writetable or writematrix.",
    ),
    (
        rb"\x89HDF\r\n",
        "an HDF5 or NetCDF-4 file",
        f"Open it in Python with xarray.open_dataset or h5py, {_THEN_CSV}",
    ),
    (
        rb"\x0e\x03\x13\x01",
        "an HDF4 file",
        "Convert it to a GeoTIFF with gdal_translate, or export it as CSV.",
    ),
    (rb"RD[ABX][23]\n[ABX]\n", "an R data file", "In R, use load, and then write.csv."),
    (rb"X\n\x00\x00\x00[\x02\x03]", "an R data file", "In R, use write.csv(readRDS(path), out)."),
    (rb"\x93NUMPY", "a NumPy array", "In Python, use numpy.savetxt(out, numpy.load(path))."),
    (rb"\x80[\x02-\x05][\x95c}\](]", "a Python pickle", f"If you trust it, open it in Python, {_THEN_CSV}"),
    (
        rb"ARROW1\x00|FEA1\x00",
        "an Arrow or Feather file",
        "In Python, use pandas.read_feather(path).to_csv(out).",
    ),
    (rb"Obj\x01", "an Avro file", f"Open it in Python with fastavro, {_THEN_CSV}"),
    (rb"SQLite format 3\x00", "an SQLite database", "Export a table as CSV, as with sqlite3 -header -csv."),
    (
        rb"\x00\x01\x00\x00Standard (Jet|ACE)",
        "an Access database",
        "In Access, export a table as text or to Excel.",
    ),
    (
        rb"\x00\x00\x27\x0a\x00{20}",
        "one part of a shapefile",
        "Zip the .shp file together with its .shx, .dbf and .prj files, and open the zip.",
    ),
    (
        rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\x00\x00",
        "a dBase table",
        "Save it as CSV from a spreadsheet. If it is part of a shapefile, zip all the parts and open the zip.",
    ),
    (rb"fgb\x03fgb", "a FlatGeobuf file", "Save it as a GeoPackage or GeoJSON, with QGIS or ogr2ogr."),
    (rb"GRIB...[\x01\x02]", "a GRIB file", "Convert it to text with grib_get_data or wgrib2 -csv."),
    (
        rb"SIMPLE  = {20}T",
        "a FITS file",
        "In Python, use astropy's Table.read(path).write(out), to a .csv file.",
    ),
    (rb"LASF.{20}\x01[\x00-\x04]", "a LAS point cloud", "Convert it to text with las2txt or pdal translate."),
    (rb"TDSm.\x00\x00\x00", "a LabVIEW TDMS file", f"Open it in Python with npTDMS, {_THEN_CSV}"),
    (rb"CPYU?A \d\.\d+ ", "an Origin project", "In Origin, export the worksheet as ASCII."),
    (
        rb"HEADER RECORD\*{7}LIBV8|\*\*COMPRESSED\*\* ",
        "a SAS transport file of a later kind than version 5",
        "In SAS, save the table as CSV with PROC EXPORT.",
    ),
    (rb".{200,470}SPSSPORT", "an SPSS portable file", "In SPSS, save it as a .sav or CSV file."),
    (rb"%PDF", "a PDF document", "Copy the table out of it into a spreadsheet, and save that as CSV."),
    (
        rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a",
        "a picture",
        "Find the figures that it was made from, and save them as CSV.",
    ),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", _UNPACK),
)


def refuse_if_unreadable(content: bytes, name: str) -> None:
    for pattern, what, remedy in _FORMATS:
        if re.match(pattern, content, re.DOTALL):
            raise InputError(f"{name} is {what}, and splineviz does not read such a binary file. {remedy}")
