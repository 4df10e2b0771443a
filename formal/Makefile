# `make` builds every proof, and `make Folder/File.vo` one file with its imports.
# The list of files is made afresh on each run, so a new file needs no entry.

SOURCES := $(sort $(patsubst ./%,%,$(shell find . -name "*.v")))
GENERATE := $(if $(shell command -v coq_makefile),coq_makefile,rocq makefile)

all clean: CoqMakefile
	@$(MAKE) --no-print-directory -f CoqMakefile $@

%.vo: CoqMakefile
	@$(MAKE) --no-print-directory -f CoqMakefile $@

CoqMakefile:
	@$(GENERATE) -f _CoqProject $(SOURCES) -o $@

.PHONY: all clean CoqMakefile
