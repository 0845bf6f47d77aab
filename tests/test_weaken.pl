:- module(test_weaken, []).
:- use_module(library(aggregate)).
:- use_module(library(plunit)).
:- use_module(support/scratch_support).
:- use_module(weaken).

% `make weaken` is too slow to run here, but its rules must keep up with the sources.

:- begin_tests(weaken).

test(text_occurs_once, [forall(weakened_text(_, Path, Text)), Count == 1]) :-
    project_path(Path, File),
    file_text(File, Source),
    aggregate_all(count, sub_string(Source, _, _, _, Text), Count).

:- end_tests(weaken).
