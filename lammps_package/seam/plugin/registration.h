#ifndef LMP_PERIODIZE_REGISTRATION_H
#define LMP_PERIODIZE_REGISTRATION_H

#if __has_include("lammpsplugin.h")
#include "lammpsplugin.h"
#else
// This stands in for the C interface of plugins, whose header LAMMPS does not install.
struct lammpsplugin_t {
  const char *version, *style, *name, *info, *author;
  union {
    void* (*v1)(void*);
    void* (*v2)(void*, int, char**);
  } creator;
  void* handle;
};
using lammpsplugin_regfunc = void (*)(lammpsplugin_t*, void*);
#endif

#endif
