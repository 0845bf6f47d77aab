:- module(test_soundness, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).

% Each line of cases/soundness/NAME.expected lists all answers of a case or a query.

program(aliasing).
program(builtins).
program(grammar).
program(state).

case_file(Name, Extension, File) :-
    module_property(test_soundness, file(Here)),
    format(atom(Relative), '../cases/soundness/~w.~w', [Name, Extension]),
    absolute_file_name(Relative, File, [relative_to(Here)]).

expected_lines(Name, Lines) :-
    case_file(Name, expected, File),
    read_file_to_string(File, Text, []),
    split_string(Text, "\n", "", All),
    exclude(==(""), All, Lines).

line(Label, Answers, Line) :-
    acyclic_term(Answers),
    copy_term_nat(Label-Answers, Shown-Plain),
    numbervars(Shown, 0, _),
    maplist([Answer]>>numbervars(Answer, 0, _), Plain),
    format(string(Line), '~q: ~q', [Shown, Plain]).

actual_line(Module, Line) :-
    (   clause(Module:case(Label, _), _),
        findall(Answer, Module:case(Label, Answer), Answers)
    ;   current_predicate(Module:query/1),
        Module:query(Label),
        findall(Label, Module:Label, Answers)
    ),
    line(Label, Answers, Line).

load_case(Name, Options) :-
    case_file(Name, pl, File),
    setup_call_cleanup(asserta((user:message_hook(_, warning, _) :- true), Quiet),
                       load_sound(Name:File, Options),
                       erase(Quiet)).

:- begin_tests(soundness).

test(cases, [forall(( program(Name), member(Options, [[], [audit(true)]]) )), Lines == Expected]) :-
    load_case(Name, Options),
    expected_lines(Name, Expected),
    findall(Line, actual_line(Name, Line), Lines),
    assertion(current_prolog_flag(occurs_check, false)).

test(global_scope, [forall(program(Name)), cleanup(set_prolog_flag(occurs_check, false)), Lines == Expected]) :-
    create_prolog_flag(safe_unify_choices, fast, []),
    load_case(Name, [scope(global)]),
    assertion(current_prolog_flag(occurs_check, true)),
    expected_lines(Name, Expected),
    findall(Line, actual_line(Name, Line), Lines).

:- end_tests(soundness).
