// Telling the user of each automatic choice, as the option that would make it.
#ifndef FCAST_SRC_CHOOSE_NOTES_H
#define FCAST_SRC_CHOOSE_NOTES_H

#include "src/choose/survey.h"

// Each goes to the monitor of `chosen`.
void fcast_note_reach(const fcast_survey *survey, const fcast_field_options *given,
                      const fcast_field_options *chosen);
void fcast_note_time_scale(const fcast_samples *samples, const fcast_field_options *chosen);
// Of stages that do not apply as asked, too. `name` is the variable's.
void fcast_note_stages(const fcast_field_options *given, const fcast_field_options *chosen, const char *name);

#endif
