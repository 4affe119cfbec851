cmake_minimum_required(VERSION 3.13)
project(journal C)

find_package(hufflet REQUIRED PATHS ../.. NO_CMAKE_FIND_ROOT_PATH)

add_executable(journal main.c microbit.c start.c)
target_link_libraries(journal PRIVATE hufflet::hufflet)
target_link_options(journal PRIVATE -nostartfiles -Wl,-z,noexecstack "-T${CMAKE_CURRENT_SOURCE_DIR}/link.ld")
