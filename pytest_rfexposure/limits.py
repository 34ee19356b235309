"""How much input the plugin takes before it refuses."""

DECLARATION_MB = 16
FIRMWARE_MB = 64
#: An ELF image, or a compile_commands.json.
IMAGE_MB = 1_024
LOCK_MB = 256
TESTS_PER_DEVICE = 200_000
VARIANTS = 20_000
NESTING_LEVELS = 200
MACRO_TOKENS = 1_000_000
#: A few more than a spreadsheet has, so that a sheet saved with all of its empty rows is read.
TABLE_ROWS = 1_100_000
INCLUDES = 10_000
WATCHED_FILES = 200_000
WATCHED_MB = 2_000
#: A file that is no code, and speaks of transmit power.
WATCHED_DATA_MB = 2
FAULTS_PER_FILE = 1_000

# Outside these a power has a mistaken unit.
HIGHEST_POWER_DBM = 100.0
LOWEST_POWER_DBM = -200.0
#: Directives and pieces of code that one unit of C may pass through.
PREPROCESSOR_STEPS = 600_000
#: For a compiler to preprocess one unit.
UNIT_SECONDS = 60
