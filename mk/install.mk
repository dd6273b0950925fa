# Installation, the source tarball and the Debian package.

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*MIMSOLVE_VERSION "\(.*\)"/\1/p' src/base/version.h)
DESTINATION = $(call quote,$(DESTDIR)$(PREFIX))

# Each entry is SOURCE:PLACE, with the place under the prefix.
files_under = $(sort $(shell find $(1) -name '*.out' -prune -o -type f ! -name '.*' -print))
PROGRAM_FILES = $(PROGRAM):bin/mimsolve \
  $(foreach script,$(wildcard scripts/sweep-*.sh),$(script):share/mimsolve/$(script))
DATA_FILES = docs/mimsolve.1:share/man/man1/mimsolve.1 \
  scripts/completion.bash:share/bash-completion/completions/mimsolve \
  $(foreach file,$(call files_under,cases),$(file):share/mimsolve/$(file)) \
  $(foreach file,$(wildcard README.md LICENSE docs/*.md docs/images/*),\
    $(file):share/doc/mimsolve/$(file))

install_files = set -e; for entry in $(2); do \
  install -D -m $(1) "$${entry%%:*}" $(DESTINATION)/"$${entry\#*:}"; done

.PHONY: install uninstall dist deb
install: $(PROGRAM)
	@$(call install_files,755,$(PROGRAM_FILES))
	@$(call install_files,644,$(DATA_FILES))
	@echo installed in $(DESTINATION)

# Whatever else has been put in the folders stays.
uninstall:
	@set -e; for entry in $(PROGRAM_FILES) $(DATA_FILES); do \
	  $(RM) $(DESTINATION)/"$${entry#*:}"; done
	@set -e; for folder in $(DESTINATION)/share/mimsolve $(DESTINATION)/share/doc/mimsolve; do \
	  [ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete; done
	@echo removed from $(DESTINATION)

DIST_PATHS = $(wildcard .ci .clang-format .clang-tidy .flake8 .gitignore LICENSE Makefile \
                        README.md cases docs mk scripts src tests)
dist:
	@mkdir -p $(BUILD)
	@tar --create --gzip --file $(BUILD)/mimsolve-$(VERSION).tar.gz --sort=name \
	  --owner=0 --group=0 --numeric-owner --exclude='*.out' --exclude=__pycache__ \
	  --exclude='.*_cache' --transform='s,^,mimsolve-$(VERSION)/,S' $(DIST_PATHS)
	@echo wrote $(BUILD)/mimsolve-$(VERSION).tar.gz

DEB_MAINTAINER ?= The mimsolve authors <mimsolve@localhost>
deb: $(PROGRAM) $(SHARED_PROGRAM)
	@$(DEPS) check deb
	@$(RM) -r $(BUILD)/deb
	@$(MAKE) install PREFIX=/usr DESTDIR=$(BUILD)/deb/debian/mimsolve
	@install -m 755 $(SHARED_PROGRAM) $(BUILD)/deb/debian/mimsolve/usr/bin/mimsolve
	@sh scripts/make-deb.sh $(BUILD)/deb $(VERSION) $(call quote,$(DEB_MAINTAINER)) \
	  $(if $(filter %/liblapack.a,$(LAPACK_LIBS)),with-lapack)
