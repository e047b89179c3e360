cmake_minimum_required(VERSION 3.16)
project(sums C)

# FindBISON keeps a BISON_EXECUTABLE that is already set.
find_program(BISON_EXECUTABLE NAMES merrbuild-bison bison)
find_package(BISON REQUIRED)

bison_target(parser parse.y "${CMAKE_CURRENT_BINARY_DIR}/parse.c")
add_executable(sums ${BISON_parser_OUTPUTS})

if(BISON_EXECUTABLE MATCHES "merrbuild-bison$")
  add_custom_command(OUTPUT ${BISON_parser_OUTPUT_SOURCE} APPEND
    DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/spec.err" "${CMAKE_CURRENT_SOURCE_DIR}/parse.merr.lock")

  # Build this after adding an example. The lock is not its OUTPUT, which `clean` would delete.
  add_custom_target(messages COMMAND merrbuild WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
endif()
