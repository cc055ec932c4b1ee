"""The version of splineviz that is installed."""

from importlib import metadata


def version() -> str:
    try:
        return metadata.version("splineviz")
    except metadata.PackageNotFoundError:
        return "(not installed, so its version is unknown)"
