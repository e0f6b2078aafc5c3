# make PKG_CONFIG_PATH=PREFIX/lib/pkgconfig             links the shared library
# make PKG_CONFIG_PATH=PREFIX/lib/pkgconfig STATIC=1    links the static one

PROGRAMS := partition assign hmetis
VPATH := $(dir $(MAKEFILE_LIST))
CFLAGS ?= -O2 -std=c99 -Wall -Wextra -pedantic

# The quotes let a prefix hold spaces.
query = $(shell PKG_CONFIG_PATH="$(PKG_CONFIG_PATH)" pkg-config $(1) netkerf)
CPPFLAGS += $(call query,--cflags)
ifdef STATIC
LDLIBS += $(subst -lnetkerf,-l:libnetkerf.a,$(call query,--static --libs))
else
LDLIBS += $(call query,--libs) -Wl,-rpath,"$(call query,--variable=libdir)"
endif

.PHONY: all clean
all: $(PROGRAMS)

clean:
	rm -f $(PROGRAMS)
