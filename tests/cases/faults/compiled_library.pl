% library(prolog_xref) comes as a .qlf file. Its thread-local predicates are not those of this file.
:- use_module(library(safe_unify)).
:- sound_unification.

:- use_module(library(prolog_xref)).
main :- absolute_file_name(library(lists), File, [file_type(prolog), access(read)]), xref_source(File).
