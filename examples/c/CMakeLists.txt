# cmake -S . -B build -DCMAKE_PREFIX_PATH=<the unpacked C archive> && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(nativesem_examples C CXX)
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)

find_package(nativesem 0.1 REQUIRED)

add_executable(bfi bfi.c csv.c)
target_link_libraries(bfi PRIVATE nativesem::nativesem)

add_executable(bfi_cpp bfi.cpp csv.c)
target_link_libraries(bfi_cpp PRIVATE nativesem::nativesem)
