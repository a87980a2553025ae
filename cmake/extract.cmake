# Takes Selvedge's object out of Cargo's ARCHIVE as OBJECT, and leaves Rust's copies of the C runtime behind.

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
