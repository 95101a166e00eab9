// The command's short names for the library's options and requests.
#ifndef FCAST_CLI_OPTIONS_H
#define FCAST_CLI_OPTIONS_H

#include "jobs/options/request.h"

typedef fcast_request cli_job;
typedef fcast_command cli_command;
typedef fcast_option cli_option;
typedef fcast_option_parser cli_parser;
typedef fcast_word_list cli_words;
typedef fcast_length cli_length;
typedef fcast_suggestion cli_suggestion;

#define cli_choice fcast_option_choice
#define cli_choice_name fcast_choice_name
#define cli_convert_lengths fcast_request_convert_lengths
#define cli_destination fcast_request_destination
#define cli_distance fcast_option_distance
#define cli_flag fcast_option_flag
#define cli_given fcast_given
#define cli_given_among fcast_given_among
#define cli_input fcast_option_input
#define cli_integer fcast_option_integer
#define cli_length_in fcast_length_in
#define cli_listed fcast_option_listed
#define cli_number fcast_option_number
#define cli_path fcast_option_path
#define cli_positive fcast_option_positive
#define cli_refuse fcast_refuse_value
#define cli_repeated fcast_option_repeated
#define cli_require_one_variable fcast_require_one_variable
#define cli_scan_lengths fcast_scan_lengths
#define cli_scan_numbers fcast_scan_numbers
#define cli_suggest fcast_suggest
#define cli_switch fcast_option_switch
#define cli_text fcast_option_text
#define cli_wishes fcast_request_wishes
#define cli_words_add fcast_word_list_add
#define CLI_FILES FCAST_FILES
#define CLI_GRID FCAST_TAKES_GRID
#define CLI_INPUT FCAST_TAKES_INPUT
#define CLI_MAX_EXAMPLES FCAST_MAX_EXAMPLES
#define CLI_METHOD FCAST_TAKES_METHOD
#define CLI_NO_FILE FCAST_NO_FILE
#define CLI_ONE_FILE FCAST_ONE_FILE
#define CLI_RUNNING FCAST_TAKES_RUNNING
#define CLI_STRETCH FCAST_TAKES_STRETCH
#define CLI_TIME FCAST_TAKES_TIME

#endif
