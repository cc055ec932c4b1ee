"""Running an exported script."""


def run(script):
    names = {}
    exec(script, names)
    return names["fit"]
