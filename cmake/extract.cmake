# Runs the command BUILD, takes Selvedge's object out of its ARCHIVE as OBJECT, and leaves Rust's copies of the C
# runtime behind.

# Cargo writes the archive of every set of features to the same place.
file(LOCK "${ARCHIVE}.lock")
execute_process(COMMAND ${BUILD} COMMAND_ERROR_IS_FATAL ANY)

set(members "${OBJECT}.members")
file(REMOVE_RECURSE "${members}")
file(ARCHIVE_EXTRACT INPUT "${ARCHIVE}" DESTINATION "${members}" PATTERNS "selvedge*.o")
file(GLOB found "${members}/*.o")
list(LENGTH found count)
if(NOT count EQUAL 1)
  message(FATAL_ERROR "${ARCHIVE} has ${count} objects of Selvedge's, not one: is link-time optimization overridden?")
endif()
# Members have no useful date, and the object's decides what is linked again.
file(TOUCH "${found}")
file(COPY_FILE "${found}" "${OBJECT}" ONLY_IF_DIFFERENT)
