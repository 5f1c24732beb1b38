# Defines the target nativesem::nativesem. The library loads its cores from its own folder, so they move together.
if(NOT TARGET nativesem::nativesem)
    get_filename_component(_nativesem_lib "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
    add_library(nativesem::nativesem SHARED IMPORTED)
    set_target_properties(nativesem::nativesem PROPERTIES
        INTERFACE_INCLUDE_DIRECTORIES "${_nativesem_lib}/../include"
        IMPORTED_LOCATION "${_nativesem_lib}/${CMAKE_SHARED_LIBRARY_PREFIX}nativesem${CMAKE_SHARED_LIBRARY_SUFFIX}")
    if(WIN32)
        set_target_properties(nativesem::nativesem PROPERTIES
            IMPORTED_LOCATION "${_nativesem_lib}/nativesem.dll"
            IMPORTED_IMPLIB "${_nativesem_lib}/nativesem.lib")
    endif()
    unset(_nativesem_lib)
endif()
