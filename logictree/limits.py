"""Every limit on the size of a study. They stand far above real studies and turn a mistake into a refusal."""

MAX_FILE_BYTES = 64 * 2**20
MAX_NESTING = 100  # lists, mappings and includes inside one another
MAX_VALUES = 1_000_000  # in one YAML file, with every alias and include written out
MAX_REFERENCE_DEPTH = 40  # named nodes, each using the next
MAX_TABLE_CELLS = 2_000_000
MAX_GEOJSON_VALUES = 5_000_000
MAX_UNPACKED_BYTES = 128 * 2**20  # an xlsx file is a zip archive

MAX_LEAVES = 100_000  # of one source or region
MAX_RUPTURES = 2_000_000_000  # of one geometry
MAX_SAMPLES = 4_194_304
MAX_ENUMERATED_PATHS = 10_000_000
MAX_LEVELS = 1_000
MAX_IMTS = 1_000
MAX_FRACTILES = 999
MAX_COMPONENTS = 100  # of a mixture
MAX_BINS = 200  # along one axis of a deaggregation
MAX_MAGNITUDES = 5_000
MAX_CELL_MFDS = 5_000  # different ones in a grid, unless they are truncated exponentials of one mmin
MAX_SITES = 100_000
MAX_DRAWS = 2**28  # samples x the sources, regions and shared nodes that have a choice
MAX_EXPORTED_ROWS = 50_000_000  # of paths.csv, and of path_hazard.csv
MAX_DEAGGREGATION_BINS = 50_000_000  # over all sites, IMTs and levels
