#include "cli/framework.h"
#include "io/write/hdf5_rescue.h"

int main(int argc, char **argv) {
    fcast_hdf5_skip_clean_up();
    return cli_main(argc, argv);
}
