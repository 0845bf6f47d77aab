:- module(test_examples, []).
:- use_module(library(apply)).
:- use_module(library(debug)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(plunit)).
:- use_module(library(readutil)).

% expected(Example, Common, Right, Wrong): the lines printed, of which only the last differs.
expected(type_inference,
         ["identity: well typed", "twice: well typed"],
         "self_application: type error",
         "self_application: well typed").
expected(prover,
         ["if somebody is loved by everybody, everybody loves somebody: proved"],
         "if everybody loves somebody, somebody is loved by everybody: not proved",
         "if everybody loves somebody, somebody is loved by everybody: proved").

example_file(Example, File) :-
    module_property(test_examples, file(Here)),
    absolute_file_name('../examples'/Example, File, [relative_to(Here), file_type(prolog), access(read)]).

example_terms(Example, Directives, Clauses) :-
    example_file(Example, File),
    read_file_to_terms(File, Terms, []),
    partition(subsumes_term((:- _)), Terms, Directives, Clauses).

load_example(sound, Example, Module) :-
    example_file(Example, File),
    load_files(Module:File, []).
load_example(plain, Example, Module) :-
    example_terms(Example, _, Clauses),
    forall(member(Clause, Clauses), assertz(Module:Clause)).

printed(How, Example, Lines) :-
    atomic_list_concat([How, Example], '_', Module),
    once(load_example(How, Example, Module)),
    with_output_to(string(Text), Module:main),
    string_lines(Text, Lines).

:- begin_tests(examples).

test(right_with_the_directive, [forall(expected(Example, Common, Right, _)), Lines == Expected]) :-
    append(Common, [Right], Expected),
    printed(sound, Example, Lines),
    assertion(current_prolog_flag(occurs_check, false)).

test(wrong_without_it, [forall(expected(Example, Common, _, Wrong)), Lines == Expected]) :-
    append(Common, [Wrong], Expected),
    printed(plain, Example, Lines).

test(the_directive_is_the_only_cure, forall(expected(Example, _, _, _))) :-
    example_terms(Example, Directives, Clauses),
    assertion(Directives == [(:- use_module(library(safe_unify))), (:- sound_unification)]),
    \+ ( sub_term(Goal, Clauses), subsumes_term(unify_with_occurs_check(_, _), Goal) ).

:- end_tests(examples).
