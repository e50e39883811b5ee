# The staged install for distributions; docs/packaging.md describes it.
#   make
#   make install [DESTDIR=stage] [PREFIX=/usr/local] [NODE=/usr/bin/node] [PAM=debian|arch|none]

NAME := wayland-screenlock-proxy
PREFIX ?= /usr/local
NODE ?= $(shell command -v node)
WAYFIRE ?= $(shell pkg-config --exists wayfire && echo yes)
PAM ?= $(if $(wildcard /etc/pam.d/common-auth),debian,$(if $(wildcard /etc/pam.d/system-auth),arch,none))
PAM_DIR ?= /etc/pam.d

ROOT := $(PREFIX)/lib/$(NAME)
STAGE := $(DESTDIR)$(PREFIX)
NATIVE := build/Release/screenlock.node build/Release/screenlock-*
# Not one of the parts, because those that the npm tarball carries were compiled elsewhere.
COMPILED := build/compiled
PLUGIN := native/wayfire-plugin
BUNDLES := dist/share/man/man1/screenlockctl.1

all: $(BUNDLES) $(COMPILED)
ifeq ($(WAYFIRE),yes)
	$(MAKE) -C $(PLUGIN)
endif

# The npm tarball comes with dist/ and without src/, so that a build from it needs no network.
$(BUNDLES): $(wildcard src/*.ts src/*/*.ts src/*/*/*.ts packaging/*.ts package-lock.json)
	npm run prepare

$(COMPILED): binding.gyp native/flags.gypi $(filter-out $(PLUGIN)/%,$(wildcard native/*/*)) | $(BUNDLES)
	node scripts/build-native.mjs
	touch $@

# A file that is there may have been given a second factor. Without root, the prompt does without one.
define install-pam
@if test -e '$1/$(NAME)'; then echo 'Keeping $1/$(NAME)'; \
elif mkdir -p '$1' 2>/dev/null && test -w '$1'; then install -v -m 644 packaging/pam/$(PAM) '$1/$(NAME)'; \
else echo 'Cannot write to $1, so the built-in prompt will use the PAM service "login".' >&2; fi
endef

install: all
	install -d '$(DESTDIR)$(ROOT)/dist' '$(STAGE)/bin' '$(STAGE)/libexec' '$(STAGE)/lib/systemd/user'
	install -m 644 -t '$(DESTDIR)$(ROOT)/dist' dist/*.cjs
	for program in $(NAME) screenlockctl; do \
		sed '1s|.*|#!$(NODE)|' dist/$$program.cjs > '$(DESTDIR)$(ROOT)'/dist/$$program.cjs && \
		chmod 755 '$(DESTDIR)$(ROOT)'/dist/$$program.cjs && \
		ln -sf ../lib/$(NAME)/dist/$$program.cjs '$(STAGE)'/bin/$$program || exit 1; \
	done
	ln -sf ../lib/$(NAME)/dist/$(NAME).cjs '$(STAGE)/libexec/$(NAME)'
	install -D -m 755 -t '$(DESTDIR)$(ROOT)/build/Release' $(NATIVE)
ifneq ($(PAM),none)
	$(call install-pam,$(DESTDIR)$(PAM_DIR))
endif
	install -D -m 644 -t '$(DESTDIR)$(ROOT)/systemd' systemd/*
	find $(PLUGIN) -maxdepth 1 -type f -exec install -D -m 644 -t '$(DESTDIR)$(ROOT)/$(PLUGIN)' {} +
	sed -e 's|@NODE@|"$(NODE)"|' -e 's|@DAEMON@|"$(ROOT)/dist/$(NAME).cjs"|' \
		systemd/$(NAME).service.in > '$(STAGE)/lib/systemd/user/$(NAME).service'
	chmod 644 '$(STAGE)/lib/systemd/user/$(NAME).service'
	install -m 644 -t '$(STAGE)/lib/systemd/user' systemd/*.path systemd/*.service
	install -D -m 644 -t '$(STAGE)/share/doc/$(NAME)/examples' config/*.ini
	install -D -m 644 -t '$(STAGE)/share/doc/$(NAME)' LICENSE dist/THIRD-PARTY-NOTICES docs/*.md
	for file in $$(find dist/share -type f -printf '%P '); do \
		install -D -m 644 dist/share/$$file '$(STAGE)'/share/$$file || exit 1; \
	done
ifeq ($(WAYFIRE),yes)
	$(MAKE) -C $(PLUGIN) install DESTDIR="$$(test -z '$(DESTDIR)' || realpath '$(DESTDIR)')"
endif

deb: all
	packaging/debian/build

.PHONY: all install deb
