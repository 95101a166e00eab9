// A cmocka setup and teardown that run tests in a folder of their own.
#ifndef FCAST_TESTS_SUPPORT_SCRATCH_H
#define FCAST_TESTS_SUPPORT_SCRATCH_H

int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

#endif
