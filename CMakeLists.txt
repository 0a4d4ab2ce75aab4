cmake_minimum_required(VERSION 3.26...4.0)
project(qstsp LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Each folder is compiled as one file, so its files must not define the same name, even in unnamed namespaces.
option(CMAKE_UNITY_BUILD "Quicker for a whole build, slower for one changed file" ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)

# The digest has a file of its own, so that a change of one source recompiles only those two.
set(digest "${CMAKE_CURRENT_BINARY_DIR}/source_digest.cpp")
add_custom_target(source_digest BYPRODUCTS "${digest}" VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-DOUTPUT=${digest}" -P "${CMAKE_CURRENT_SOURCE_DIR}/cpp/bindings/source_digest.cmake")
set_source_files_properties("${digest}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

file(GLOB kernel_sources CONFIGURE_DEPENDS cpp/*/*.cpp)
file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
list(REMOVE_ITEM kernel_sources ${binding_sources})
foreach(source IN LISTS kernel_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
endforeach()

# The bindings have no inner loops, so nanobind compiles them for size. The linker keeps the first copy of an inline
# function, and an object library comes first.
add_library(kernels OBJECT ${kernel_sources})
target_link_libraries(kernels PRIVATE Eigen3::Eigen)
nanobind_disable_stack_protector(kernels)
nanobind_add_module(_kernels STABLE_ABI ${binding_sources} "${digest}")
get_target_property(nanobind_library _kernels LINK_LIBRARIES)
target_link_libraries(_kernels PRIVATE kernels)
add_dependencies(_kernels source_digest)
set_target_properties(kernels PROPERTIES UNITY_BUILD_MODE GROUP)
set_target_properties(_kernels ${nanobind_library} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)

foreach(target kernels _kernels)
  target_include_directories(${target} PRIVATE cpp)
  if(MSVC)
    # The two warnings are of pragmas and attributes that are hints for other compilers.
    target_compile_options(${target} PRIVATE /utf-8 /permissive- /fp:precise /wd4068 /wd5030)
    target_compile_definitions(${target} PRIVATE NOMINMAX)
  else()
    # These let the compiler vectorise loops without -ffast-math, which would break the use of infinity.
    target_compile_options(${target} PRIVATE -Wall -Wno-psabi -fopenmp-simd -fno-trapping-math -fno-math-errno)
  endif()
  # Jammed loops run out of vector registers. A whole folder uses up the usual allowance for inlining, after which even
  # a table's lookup is a call.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(${target} PRIVATE -fno-loop-unroll-and-jam --param=inline-unit-growth=500)
  endif()
  # Loops join conditions with & and | to stay free of branches, and some give hints that only GCC reads.
  if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    target_compile_options(${target} PRIVATE -Wno-bitwise-instead-of-logical -Wno-unknown-pragmas)
  endif()
endforeach()

install(TARGETS _kernels LIBRARY DESTINATION qstsp)
