# Builds the plugin for the Wayfire that pkg-config finds.
#   make [BUILD=folder]
#   make install [DESTDIR=stage] [PLUGINDIR=...] [METADATADIR=...] [ICONDIR=...]

NAME := screenlock_integration
BUILD ?= build
PKG_CONFIG ?= pkg-config
CXXFLAGS ?= -O2

RELEASE := $(shell $(PKG_CONFIG) --modversion wayfire)
PLUGINDIR ?= $(shell $(PKG_CONFIG) --variable=plugindir wayfire)
METADATADIR ?= $(shell $(PKG_CONFIG) --variable=metadatadir wayfire)
ICONDIR ?= $(shell $(PKG_CONFIG) --variable=icondir wayfire)

# Wayfire's headers count as system headers, so that warnings are about our code alone.
# The code stays mapped after an unload, since Wayfire may still hold a reference to the curtain.
FLAGS := -std=c++17 -shared -fPIC -Wl,-z,nodelete -Wall -Wextra $(if $(filter true,$(CI)),-Werror) \
	-DWLR_USE_UNSTABLE -DWAYFIRE_PLUGIN -DWAYFIRE_RELEASE='"$(RELEASE)"' \
	$(if $(filter 0.9.%,$(RELEASE)),-DPAINTS_WITH_OPENGL) \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags wayfire))

$(BUILD)/lib$(NAME).so: plugin.cpp curtain.hpp Makefile
	mkdir -p '$(BUILD)'
	$(CXX) $(FLAGS) $(CPPFLAGS) $(CXXFLAGS) $(LDFLAGS) -o '$@' plugin.cpp

install: $(BUILD)/lib$(NAME).so
	install -D -m 644 '$<' '$(DESTDIR)$(PLUGINDIR)/lib$(NAME).so'
	install -D -m 644 $(NAME).xml '$(DESTDIR)$(METADATADIR)/$(NAME).xml'
	install -D -m 644 plugin-$(NAME).svg '$(DESTDIR)$(ICONDIR)/plugin-$(NAME).svg'

.PHONY: install
