# Defines the target hufflet::hufflet, with the library that suits the compiler's flags.
# If those are set on targets alone, set HUFFLET_FOLDER to a folder in `src`, such as cortex-m4.

function(hufflet_find_folder)
  set(language CXX)
  if(CMAKE_C_COMPILER_LOADED)
    set(language C)
  endif()
  separate_arguments(flags NATIVE_COMMAND "${CMAKE_${language}_FLAGS}")
  # Generator expressions cannot be evaluated yet, so the processor's options are picked out of them.
  get_directory_property(options COMPILE_OPTIONS)
  string(REGEX MATCHALL "-m(cpu|arch|abi|fpu|float-abi)=[-+._A-Za-z0-9]+|-mthumb|-mbig-endian" options "${options}")
  if(CMAKE_${language}_COMPILER_TARGET)
    list(APPEND flags "--target=${CMAKE_${language}_COMPILER_TARGET}")
  endif()
  execute_process(
    COMMAND "${CMAKE_${language}_COMPILER}" ${flags} ${options} -w -E -P "${CMAKE_CURRENT_LIST_DIR}/extras/folder.h"
    OUTPUT_VARIABLE output ERROR_VARIABLE errors)
  if(output MATCHES "\"((cortex|rv32)[-a-z0-9/]+)\"")
    set(HUFFLET_FOLDER "${CMAKE_MATCH_1}" PARENT_SCOPE)
  endif()
  set(hufflet_errors "${errors}" PARENT_SCOPE)
endfunction()

if(NOT HUFFLET_FOLDER)
  hufflet_find_folder()
endif()
set(hufflet_library "${CMAKE_CURRENT_LIST_DIR}/src/${HUFFLET_FOLDER}/libhufflet.a")

if(NOT EXISTS "${hufflet_library}")
  set(hufflet_FOUND FALSE)
  set(hufflet_NOT_FOUND_MESSAGE "No library suits this processor. Put -mcpu or -march in the compiler's flags, \
or set HUFFLET_FOLDER to a folder in ${CMAKE_CURRENT_LIST_DIR}/src.\n${hufflet_errors}")
elseif(NOT TARGET hufflet::hufflet)
  message(STATUS "Hufflet: ${hufflet_library}")
  add_library(hufflet::hufflet STATIC IMPORTED)
  set_target_properties(hufflet::hufflet PROPERTIES
    IMPORTED_LOCATION "${hufflet_library}"
    INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_LIST_DIR}/src"
    INTERFACE_LINK_OPTIONS "-Wl,--gc-sections")
endif()
