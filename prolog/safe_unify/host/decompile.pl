:- module(safe_unify_decompile,
          [ compiled_clauses/2,         % +Predicate, -Clauses
            clause_call/3               % +Reference, -Position, -Indicator
          ]).
:- set_module(base(system)).
:- use_module(lists).
:- use_module(openings).
:- use_module(predicates).

/** <module> Read clauses back from the compiler

The compiler moves `Argument = Term` from the start of a body into the head. clause/2 often fails
to move it back: it then shows Term in the head, and an unrelated variable where the body uses
Argument. The frame slot of each variable tells which one that is, and only private interfaces
show slots and instructions. Tried on 9.0, 9.2 and 10.1.
It must never give a clause that means something else than the compiled one.
*/

%!  compiled_clauses(+Predicate, -Clauses:list) is semidet.
%
%   Clauses has `Location-Rule` for each clause of Predicate, a qualified most general term.
%   Location is File:Line or `none`, and Rule has the neck `:-`, `=>` or `?=>`. Fails unless all
%   can be read back faithfully.

compiled_clauses(Predicate, Clauses) :-
    catch(without_iso(findall(Clause, compiled_clause(Predicate, Clause), Clauses)),
          error(permission_error(_, _, _), _), fail),
    attribute(Predicate, number_of_clauses, Count),
    length(Clauses, Count).

compiled_clause(Module:Shown, Location-Rule) :-
    (   attribute(Module:Shown, ssu, 1)
    ->  Matches = true
    ;   Matches = false
    ),
    '$clause'(Module:Shown, Rest, Reference, Slots),
    ignore(Rest = true),                % a body that was optimised away is shown as a variable
    \+ is_misread(Rest, Module:Shown, Reference),
    location(Reference, Location),
    (   ( Rest \== true ; Matches == false, \+ clause_attribute(Reference, fact, true) ),
        Shown =.. [Name|Terms],
        move_back(Terms, Slots, Shown-Rest, Arguments, Rest, Body),
        Body \== Rest
    ->  Head =.. [Name|Arguments]
    ;   Head = Shown,
        Body = Rest
    ),
    neck(Matches, Reference, Neck),
    (   Neck == (=>)
    ->  Goals = Body
    ;   with_opening(Head, Body, Reference, Goals)
    ),
    Rule =.. [Neck, Head, Goals].

% Goals do what Body does. They open with just those that were moved, outside any module.
with_opening(Head, Body, Reference, Goals) :-
    (   Body = Module:Inner,
        atom(Module)
    ->  Later = Module:Rest
    ;   Inner-Later = Body-Rest
    ),
    moved_goals(Head, Inner, Movable, _),
    findall(Position, ( member(Goal, Movable), is_left_in_body(Head, Goal, Inner, Reference, Position) ), Left),
    (   ( Movable == [] ; Left == [], Inner == Body )
    ->  Goals = Body
    ;   moved_goals(Head, Inner, Left, Moved, Rest),
        opened_body(Head, Moved, Later, Goals)
    ).

% Nothing is moved in a dynamic predicate, without the flag `optimise_unify`, or from behind a goal that
% is not shown. Then each unification of the argument with a term has an instruction.
is_left_in_body(Head, First, Body, Reference, Position) :-
    moved_goal(Head, First, Position, _, _),
    Slot is Position-1,
    findall(x, ( instruction(Reference, 0, Instruction, _), unifies_slot(Instruction, Slot) ), Compiled),
    findall(x, ( body_part(_:Body, _:Goal), moved_goal(Head, Goal, Position, _, _) ), Compiled).

unifies_slot(b_unify_var(Slot), Slot).
unifies_slot(b_unify_vc(Slot, _), Slot).

% Part is Body, or a goal or a control construct inside it. Both have their module in front.
body_part(Body, Body).
body_part(Own:Body, Part) :-
    nonvar(Body),
    (   Body = Module:Goal
    ->  nonvar(Goal),
        body_part(Module:Goal, Part)
    ;   is_construct(Body),
        arg(_, Body, Goal),
        body_part(Own:Goal, Part)
    ).

is_construct((_, _)).
is_construct((_ ; _)).
is_construct((_ -> _)).
is_construct((_ *-> _)).
is_construct(\+ _).
is_construct($(_)).

% A meta-predicate whose body is in another module keeps its own as the context.
is_misread(Body, Module:Head, Reference) :-
    Body \== true,
    '$get_predicate_attribute'(Module:Head, transparent, 1),
    \+ '$get_clause_attribute'(Reference, module, Module).
% SWI-Prolog 9.0 does not even show that module.
is_misread(_, Module:Head, Reference) :-
    '$get_predicate_attribute'(Module:Head, transparent, 1),
    '$get_clause_attribute'(Reference, module, Module),
    instruction(Reference, 0, Call, _),
    ( Call = i_call(Home:Name/Arity) ; Call = i_depart(Home:Name/Arity) ),
    Home \== Module,
    functor(Callee, Name, Arity),
    \+ '$get_predicate_attribute'(Module:Callee, imported, Home).
% A variable is a part that the system failed to show, as a called one is shown inside call/1.
% Nor does any version show that a goal was compiled before its module redefined the built-in.
is_misread(Body, _, Reference) :-
    Body \== true,
    '$get_clause_attribute'(Reference, module, Own),
    body_part(Own:Body, Part),
    (   Part = _:Goal,
        var(Goal)
    ->  true
    ;   is_own_built_in(Part),
        Part = _:Goal,
        '$xr_member'(Reference, system:Goal)
    ).
% `( Module:(If -> Then) ; Else )` is a plain disjunction, but is shown as an if-then-else.
is_misread(Body, _, Reference) :-
    once(( body_part(_:Body, _:Part), is_if_then_else(Part) )),
    instruction(Reference, 0, c_or(_), Next),
    '$fetch_vm'(Reference, Next, _, First),
    ( First = c_ifthen(_) ; First = c_softifthen(_) ).

is_own_built_in(Module:Goal) :-
    callable(Goal),
    \+ is_construct(Goal),
    Goal \= _:_,
    atom(Module),
    Module \== system,
    attribute(system:Goal, system, 1),
    is_defined_here(Module:Goal).

is_if_then_else((_ -> _ ; _)) => true.
is_if_then_else((_ *-> _ ; _)) => true.
is_if_then_else(_) => fail.

instruction(Reference, Place, Instruction, Next) :-
    '$fetch_vm'(Reference, Place, After, Here),
    (   Instruction = Here,
        Next = After
    ;   instruction(Reference, After, Instruction, Next)
    ).

%!  clause_call(+Reference, -Position, -Indicator) is nondet.
%
%   The clause calls Module:Name/Arity, and then goes on at Position, as a frame gives it.

clause_call(Reference, Position, Module:Plain) :-
    catch(instruction(Reference, 0, Instruction, Position), error(permission_error(_, _, _), _), fail),
    called(Instruction, Called),
    (   % Version 10 shows no module for a predicate of any system module.
        Called = Name/Arity,
        clause_attribute(Reference, module, Own),
        functor(Head, Name, Arity),
        is_defined_here(Own:Head)
    ->  Module:Plain = Own:Called
    ;   strip_module(system:Called, Module, Plain)
    ).

called(i_call(Called), Called).
called(i_depart(Called), Called).
called(i_callm(_, Called), Called).
called(i_departm(_, Called), Called).
called(i_call1, call/1).
called(i_calln(_), call/1).
called(i_usercall0, call/1).
called(i_usercalln(_), call/1).

location(Reference, Location) :-
    (   '$get_clause_attribute'(Reference, file, File),
        '$get_clause_attribute'(Reference, line_count, Line)
    ->  Location = File:Line
    ;   Location = none
    ).

move_back([], _, _, [], Body, Body).
move_back([Term|Terms], [_=Slot|Slots], Clause, [Argument|Arguments], Rest, Body) :-
    move_back(Terms, Slots, Clause, Arguments, Rest, Others),
    (   nonvar(Term),
        var(Slot),
        ( \+ unify_with_occurs_check(Slot, Clause) ; holds_later_argument(Term, Arguments, Slots) )
    ->  Argument = Slot,
        Body = (Slot = Term, Others)
    ;   Argument = Term,
        Body = Others
    ).

% Only a moved term names a later argument by its own slot, and it is unified with that argument first.
holds_later_argument(Term, [Later|Terms], [_=Slot|Slots]) :-
    (   var(Later),
        Later == Slot,
        \+ unify_with_occurs_check(Slot, Term)
    ->  true
    ;   holds_later_argument(Term, Terms, Slots)
    ).

neck(false, _, (:-)).
neck(true, Reference, Neck) :-
    '$rule'(_:_, Shown, Reference),
    (   Shown = ?=>(_, _)
    ->  Neck = (?=>)
    ;   Neck = (=>)
    ).
