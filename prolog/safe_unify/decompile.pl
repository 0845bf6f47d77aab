:- module(safe_unify_decompile,
          [ compiled_clause/2           % +Predicate, -Clause
          ]).

/** <module> Read clauses back from the compiler

The compiler moves `Argument = Term` from the start of a body into the head. clause/2 often fails
to move it back: it then shows Term in the head, and an unrelated variable where the body uses
Argument. The frame slot of each variable tells which one that is.
*/

%!  compiled_clause(+Predicate, -Clause) is nondet.
%
%   Clause is `Location-Rule` for each clause of Predicate, a qualified most general term.
%   Location is File:Line or `none`, and Rule has the neck `:-`, `=>` or `?=>`.

compiled_clause(Module:Shown, Location-Rule) :-
    (   '$get_predicate_attribute'(Module:Shown, ssu, 1)
    ->  Matches = true
    ;   Matches = false
    ),
    '$clause'(Module:Shown, Rest, Reference, Slots),
    location(Reference, Location),
    (   Rest \== true,
        Shown =.. [Name|Terms],
        move_back(Terms, Slots, Shown-Rest, Arguments, Rest, Body),
        Body \== Rest
    ->  Head =.. [Name|Arguments]
    ;   Head = Shown,
        Body = Rest
    ),
    rule(Matches, Reference, Head, Body, Rule).

location(Reference, Location) :-
    (   '$get_clause_attribute'(Reference, file, File),
        '$get_clause_attribute'(Reference, line_count, Line)
    ->  Location = File:Line
    ;   Location = none
    ).

move_back([], _, _, [], Body, Body).
move_back([Term|Terms], [_=Slot|Slots], Clause, [Argument|Arguments], Rest, Body) :-
    (   nonvar(Term),
        var(Slot),
        \+ unify_with_occurs_check(Slot, Clause)
    ->  Argument = Slot,
        Body = (Slot = Term, Others)
    ;   Argument = Term,
        Body = Others
    ),
    move_back(Terms, Slots, Clause, Arguments, Rest, Others).

rule(false, _, Head, Body, (Head :- Body)).
rule(true, Reference, Head, Body, Rule) :-
    '$rule'(_:_, Shown, Reference),
    (   Shown = ?=>(_, _)
    ->  Rule = ?=>(Head, Body)
    ;   Rule = (Head => Body)
    ).
