:- module(test_theory_page, []).
:- use_module(library(plunit)).
:- use_module(library(dcg/basics)).
:- use_module(library(readutil)).
:- use_module(library(safe_unify)).
:- use_module('../support/process_support').

/** <module> The queries of docs/theory.md give the answers shown, and its tests exist
*/

project_text(Relative, Text) :-
    project_path(Relative, File),
    read_file_to_string(File, Text, []).

% An example is a query, what it prints and its first answer, up to an empty line.
example(Query, Rest) :-
    project_text('docs/theory.md', Page),
    atomic_list_concat(Parts, '```', Page),
    member(Part, Parts),
    atom_concat('prolog\n', Block, Part),
    atomic_list_concat(Examples, '\n\n', Block),
    member(Example, Examples),
    once(sub_atom(Example, Before, _, After, '.\n')),
    Length is Before - 3,
    sub_atom(Example, 3, Length, _, Query),
    sub_atom(Example, _, After, 0, Rest).

shows(Query, Rest) :-
    term_string(Goal, Query, [variable_names(Names)]),
    with_output_to(string(Printed), ( Goal -> Truth = true ; Truth = false )),
    string_concat(Printed, Text, Rest),
    term_string(Answer, Text, [variable_names(AnswerNames)]),
    maplist(same_name(Names), AnswerNames),
    (   memberchk(Answer, [true, false])
    ->  Answer == Truth
    ;   comma_list(Answer, Bindings),
        forall(member(Found = Shown, Bindings), Found == Shown)
    ).

same_name(Names, Named) :- memberchk(Named, Names).

cited_test(Unit, Name) :-
    project_text('docs/theory.md', Page),
    split_string(Page, "`", "", Spans),
    member(Span, Spans),
    split_string(Span, ":", "", [Unit, Name]),
    forall(( member(Word, [Unit, Name]), sub_atom(Word, _, 1, _, Char) ), char_type(Char, csym)).

defines(Unit, Name) :-
    project_path('tests/paper/test_paper_*.pl', Pattern),
    expand_file_name(Pattern, Files),
    format(codes(Begin), "begin_tests(~w)", [Unit]),
    format(codes(Test), "test(~w", [Name]),
    member(File, Files),
    read_file_to_codes(File, Codes, []),
    once(phrase((string(_), Begin, string(Inside), "end_tests"), Codes, _)),
    phrase((string(_), Test, ( "," ; ")" )), Inside, _),
    !.

:- begin_tests(theory_page).

test(has_examples_and_tests, true((Examples > 10, Tests > 20))) :-
    aggregate_all(count, example(_, _), Examples),
    aggregate_all(count, cited_test(_, _), Tests).
test(example, forall(example(Query, Rest))) :-
    shows(Query, Rest).
test(cited_tests_exist, all(Unit:Name == [])) :-
    cited_test(Unit, Name),
    \+ defines(Unit, Name).

:- end_tests(theory_page).
