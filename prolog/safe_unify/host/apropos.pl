:- module(safe_unify_apropos, []).
:- set_module(base(system)).
:- autoload(library(lists), [append/3, member/2]).

/** <module> Let apropos/1 find the pack's predicates

apropos/1 searches only the index of the manual, and has no hook. So this adds to the predicate that
reads the index. It must never hide the manual, and must load nothing before it is asked.
Tried on 9.0, 9.2 and 10.1.
*/

:- multifile prolog_manual_index:man_object_property/2.

% The autoloader takes the library for loaded as soon as this predicate has a clause.
prolog_manual_index:man_object_property(Object, Property) :-
    \+ module_property(prolog_manual_index, file(_)),
    !,
    use_module(library(pldoc/man_index), []),
    prolog_manual_index:man_object_property(Object, Property).
prolog_manual_index:man_object_property(safe_unify:Indicator, summary(Summary)) :-
    summary(Indicator, Summary).

summary(Name/Arity, Summary) :-
    module_property(safe_unify, exports(Exports)),
    member(Name/Arity, Exports),
    functor(Head, Name, Arity),
    (   predicate_property(safe_unify:Head, file(File)),
        exists_file(File),
        setup_call_cleanup(open(File, read, In, [encoding(utf8)]),
                           read_string(In, _, Text),
                           close(In)),
        description(Text, Name, Description)
    ->  Summary = Description
    ;   Summary = "See library(safe_unify)."
    ).

% The first paragraph of the PlDoc comment. Using library(pldoc) would put it in each saved state.
description(Text, Name, Description) :-
    split_string(Text, "\n", "", Lines),
    append(_, [Mode|Rest], Lines),
    split_string(Mode, " (", "", ["%!", "", Word|_]),
    atom_string(Name, Word),
    append(_, ["%"|Body], Rest),
    !,
    paragraph(Body, Parts),
    Parts \== [],
    atomic_list_concat(Parts, ' ', Joined),
    atom_string(Joined, Description).

paragraph([Line|Lines], [Part|Parts]) :-
    string_concat("%   ", Part, Line),
    !,
    paragraph(Lines, Parts).
paragraph(_, []).
