cmake_minimum_required(VERSION 3.18)
project(costnet LANGUAGES CXX)

option(COSTNET_WERROR "Treat compiler warnings as errors" OFF)
set(COSTNET_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(COSTNET_SANITIZE)
  add_compile_options(-fsanitize=${COSTNET_SANITIZE} -fno-sanitize-recover=all -g1)
  set(CMAKE_CXX_FLAGS_RELEASE -O1)
  add_link_options(-fsanitize=${COSTNET_SANITIZE})
endif()

function(costnet_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${COSTNET_WERROR}>:-Werror>)
endfunction()

# One extension module, costnet.<package>.<name>, from every source file in a folder.
function(costnet_module package name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  nanobind_add_module(${name} NOMINSIZE NOSTRIP NB_SUPPRESS_WARNINGS NB_DOMAIN costnet ${sources})
  costnet_warnings(${name})
  target_link_libraries(${name} PRIVATE ${ARGN})
  install(TARGETS ${name} LIBRARY DESTINATION costnet/${package})
endfunction()

file(GLOB shared_sources CONFIGURE_DEPENDS native/core/shared/*.cpp)
add_library(shared STATIC ${shared_sources})
costnet_warnings(shared)
target_include_directories(shared PUBLIC native/core)
target_link_libraries(shared PUBLIC Threads::Threads)

# Only these two files may hold vector instructions; kernels.cpp asks the processor before use.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(native/core/shared/kernels_avx2.cpp
    PROPERTIES COMPILE_OPTIONS "-mavx2")
  set_source_files_properties(native/core/shared/kernels_avx512.cpp
    PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512bw")
endif()

# Each folder of native/core that has a module.cpp becomes costnet.native._<folder>.
file(GLOB modules CONFIGURE_DEPENDS native/core/*/module.cpp)
foreach(module ${modules})
  get_filename_component(folder ${module} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  costnet_module(native _${name} ${folder} shared)
endforeach()

costnet_module(compiler _scan compiler/core)

# The checker stands outside the package. An editable install finds it where it is.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(FILES src/costcheck.py DESTINATION .)
endif()
