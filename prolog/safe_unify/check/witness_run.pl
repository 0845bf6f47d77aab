:- module(safe_unify_witness_run,
          [ first_cycle/3,              % +Search, +Query, -Outcome
            explore/5                   % +Search, +Query, +Inputs, +Guesses, :OnSite
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/2, maplist/4]).
:- use_module(library(lists), [member/2]).
:- use_module(library(occurs), [contains_var/2]).
:- use_module('../host/list_internals', [internal_equivalent/2]).
:- use_module(budget, [has_time/1]).
:- use_module(pure_builtins).
:- use_module('../source/source_clauses', [closure_goal/3, head_key/2]).
:- use_module(witness_code).

/** <module> Run a program's side-effect-free code under watch

One interpreter has two modes. The exact mode does what plain Prolog does, and stops at the first
cyclic term. The exploring mode treats the variables of the query as unknown input, and guesses
what they must be for the run to go on; nothing it finds counts until the exact mode confirms it.

Search is `search(Program, Kept, Fuel)`, where Fuel is `fuel(Steps, Budget)` and falls at each
step and at each solution of a built-in. No goal may run that is not a pure_builtin/1. The
ball `abandon` ends a run that cannot be followed, and `out_of_fuel` one that is too long. The flag
`occurs_check` must be `false`.
*/

:- meta_predicate explore(+, +, +, +, 2).

%!  first_cycle(+Search, +Query, -Outcome) is semidet.
%
%   Plain Prolog builds a cyclic term in running Query, a Module:Goal. Outcome is
%   `cycle(Site, Answered)`, where Answered tells whether Query gave an answer before.

first_cycle(Search, Module:Goal, cycle(Site, Answered)) :-
    State = answered(false),
    catch(( call_code(goal(none, Module, call(Goal)), frame(Search, exact, none, 0)),
            nb_setarg(1, State, true),
            fail
          ),
          Ball,
          cycle_site(Ball, Site)),
    arg(1, State, Answered).

cycle_site(cycle(Site), Site) :- !.
cycle_site(Ball, _) :-
    Ball \== abandon,
    Ball \== out_of_fuel,
    throw(Ball).

%!  explore(+Search, +Query, +Inputs, +Guesses, :OnSite) is semidet.
%
%   Follows the runs of Query that need at most Guesses guesses about the variables of Inputs, and
%   calls `call(OnSite, Site, Goal)` before each built-in Goal, undoing its bindings. Succeeds if
%   a run was cut short, so that more guesses could find more.
%
%   @throws out_of_fuel

explore(Search, Module:Goal, Inputs, Guesses, OnSite) :-
    term_variables(Inputs, Unknown),
    Limit = limit(Guesses, false),
    Mode = exploring(Unknown, 0, Limit, OnSite),
    forall(call_code(goal(none, Module, Goal), frame(Search, Mode, none, 0)), true),
    arg(2, Limit, true).

% frame(Search, Mode, CallingSite, Depth), and cut(Choice, GuessesThen) for where a cut goes.
call_code(Code, Frame) :-
    cut_point(Frame, Cut),
    run(Code, Frame, Cut).

cut_point(frame(_, Mode, _, _), cut(Choice, Guesses)) :-
    prolog_current_choice(Choice),
    guesses(Mode, Guesses).

guesses(exact, 0).
guesses(exploring(_, Guesses, _, _), Guesses).

% What a guess decided, another input would decide otherwise: its alternatives stay.
commit(frame(_, Mode, _, _), cut(Choice, Before)) :-
    guesses(Mode, Now),
    (   Now == Before
    ->  prolog_cut_to(Choice)
    ;   true
    ).

run(true, _, _).
run(cut, Frame, Cut) :-
    commit(Frame, Cut).
run(and(A, B), Frame, Cut) :-
    run(A, Frame, Cut),
    run(B, Frame, Cut).
run(or(A, B), Frame, Cut) :-
    ( run(A, Frame, Cut) ; run(B, Frame, Cut) ).
run(if(If, Then, Else), Frame, Cut) :-
    cut_point(Frame, Local),
    (   call_code(If, Frame),
        commit(Frame, Local),
        run(Then, Frame, Cut)
    ;   run(Else, Frame, Cut)
    ).
run(soft(If, Then, Else), Frame, Cut) :-
    (   call_code(If, Frame)
    *-> run(Then, Frame, Cut)
    ;   run(Else, Frame, Cut)
    ).
run(findall(Template, Code, Found), Frame, _) :-
    findall(Template, call_code(Code, Frame), Found).
run(match(Head, Call), frame(_, Mode, _, _), _) :-
    (   subsumes_term(Head, Call)
    ->  Head = Call
    ;   Mode \== exact,
        unify_with_occurs_check(Head, Call),
        note_bindings(Mode)
    ).
run(abandon, frame(_, exact, _, _), _) :-
    throw(abandon).
run(goal(Marked, Module, Goal), frame(Search, Mode, Calling, Depth0), _) :-
    spend(Search),
    ( Marked == caller -> Site = Calling ; Site = Marked ),
    Depth is Depth0 + 1,
    within_depth(Mode, Depth),
    Frame = frame(Search, Mode, Site, Depth),
    (   callable(Goal)
    ->  head_key(Goal, Key),
        Search = search(Program, Kept, _),
        predicate_kind(Program, Kept, Module:Key, Kind),
        run_goal(Kind, Module, Goal, Frame)
    ;   run(abandon, Frame, _)
    ).

spend(search(_, _, Fuel)) :-
    arg(1, Fuel, Steps),
    (   Steps > 0,
        arg(2, Fuel, Budget),
        has_time(Budget)
    ->  Left is Steps - 1,
        nb_setarg(1, Fuel, Left)
    ;   throw(out_of_fuel)
    ).

within_depth(exact, _).
within_depth(exploring(_, _, Limit, _), Depth) :-
    arg(1, Limit, Guesses),
    (   Depth =< 24 + 4 * Guesses
    ->  true
    ;   nb_setarg(2, Limit, true),
        fail
    ).

run_goal(rules(Home, Name, Meta), Module, Goal, Frame) :-
    functor(Goal, _, Arity, _),
    ( Arity =:= 0 -> Written = [] ; compound_name_arguments(Goal, _, Written) ),
    (   compound(Meta)
    ->  compound_name_arguments(Meta, _, Kinds),
        maplist(qualified(Module), Kinds, Written, Arguments)
    ;   Arguments = Written
    ),
    Head =.. [Name|Arguments],
    cut_point(Frame, Cut),
    rule_code(Head, Home, Code),
    arg(2, Frame, Mode),
    note_bindings(Mode),
    run(Code, Frame, Cut).
run_goal(system, Module, Goal, Frame) :-
    (   called_goal(Goal, Called)
    ->  goal_code(Called, Module, Code),
        call_code(Code, Frame)
    ;   only_writes(Goal)
    ->  true
    ;   pure_builtin(Goal)
    ->  Frame = frame(Search, Mode, Site, _),
        run_builtin(Mode, Search, Site, Goal)
    ;   run(abandon, Frame, _)
    ).
run_goal(opaque, _, _, Frame) :-
    run(abandon, Frame, _).

qualified(Module, Kind, Argument, Qualified) :-
    (   ( integer(Kind) ; memberchk(Kind, [:, ^, //]) ),
        \+ subsumes_term(_:_, Argument)
    ->  Qualified = Module:Argument
    ;   Qualified = Argument
    ).

called_goal(Internal, Goal), internal_equivalent(Internal, Public) => Goal = Public.
called_goal(time(Timed), Goal) => Goal = Timed.
called_goal(phrase(Body, List), Goal) => called_goal(phrase(Body, List, []), Goal).
called_goal(phrase(Body, List, Rest), Goal) =>
    strip_module(Body, _, Plain),
    nonvar(Plain),
    maplist(starts_list, [List, Rest]),
    catch(dcg_translate_rule((body --> Body), (body(Start, End) :- Translated)), error(_, _), fail),
    Goal = (Start = List, End = Rest, Translated).
called_goal(Call, Goal) =>
    compound(Call),
    compound_name_arguments(Call, call, [Closure|Arguments]),
    closure_goal(Closure, Arguments, Goal).

starts_list(List) :-
    \+ \+ ( List = [] ; List = [_|_] ).

run_builtin(exact, Search, Site, Goal) :-
    call_pure(Goal),
    spend(Search),
    (   acyclic_term(Goal)
    ->  true
    ;   throw(cycle(Site))
    ).
run_builtin(Mode, _, _, Goal) :-
    Mode = exploring(Unknown, _, _, _),
    assumable(Goal, Term),
    unknown_value(Unknown, Term),
    count_guess(Mode).
run_builtin(Mode, Search, Site, Goal) :-
    Mode = exploring(Unknown, _, _, OnSite),
    (   guess(Goal, Unknown, Guess)
    ->  call(Guess),
        count_guess(Mode)
    ;   true
    ),
    ignore(\+ call(OnSite, Site, Goal)),
    catch(call_pure(Goal), abandon, fail),
    spend(Search),
    acyclic_term(Goal),
    note_bindings(Mode).

% guess(+Goal, +Unknown, -Guess): the outcome of Goal depends on the input, and Guess tries some.
guess(A == B, Unknown, Guess) =>
    undecided(A, B, Unknown),
    Guess = unify_with_occurs_check(A, B).
guess(A \== B, Unknown, Guess) =>
    undecided(A, B, Unknown),
    Guess = true.
guess(Goal, Unknown, Guess), arithmetic_operands(Goal, Expressions) =>
    term_variables(Expressions, Variables),
    Variables \== [],
    maplist(unknown_value(Unknown), Variables),
    Guess = maplist(small_number, Variables).
guess(Goal, Unknown, Guess) =>
    inspects(Goal, Term, Samples),
    unknown_value(Unknown, Term),
    Guess = member(Term, Samples).

small_number(Number) :-
    member(Number, [0, 1, 2]).

undecided(A, B, Unknown) :-
    unifiable(A, B, Bindings),
    Bindings \== [],
    forall(member(Variable = _, Bindings), unknown_value(Unknown, Variable)).

unknown_value(Unknown, Term) :-
    var(Term),
    contains_var(Term, Unknown).

% A later goal may tell which constant it has to be.
assumable(atom(Term), Term).
assumable(atomic(Term), Term).
assumable(nonvar(Term), Term).
assumable(ground(Term), Term).

inspects(var(Term), Term, [_]).
inspects(nonvar(Term), Term, [a, f(_)]).
inspects(atom(Term), Term, [a]).
inspects(atomic(Term), Term, [a]).
inspects(ground(Term), Term, [a]).
inspects(callable(Term), Term, [a, f(_)]).
inspects(number(Term), Term, [0]).
inspects(integer(Term), Term, [0]).
inspects(compound(Term), Term, [f(_)]).
inspects(is_list(Term), Term, [[], [_]]).
inspects(arg(_, Term, _), Term, [f(_)]).
inspects(sort(Term, _), Term, [[_]]).
inspects(msort(Term, _), Term, [[_]]).
inspects(memberchk(_, Term), Term, [[_]]).
inspects(functor(Term, Name, _), Term, [a, f(_)]) :- var(Name).
inspects(Term =.. List, Term, [a, f(_)]) :- \+ is_list(List).

note_bindings(Mode) :-
    (   Mode = exploring(Before, _, _, _),
        term_variables(Before, Now),
        Now \== Before
    ->  count_guess(Mode)
    ;   true
    ).

count_guess(Mode) :-
    Mode = exploring(Before, Guesses0, Limit, _),
    (   arg(1, Limit, Guesses0)
    ->  nb_setarg(2, Limit, true),
        fail
    ;   Guesses is Guesses0 + 1,
        term_variables(Before, Now),
        setarg(1, Mode, Now),
        setarg(2, Mode, Guesses)
    ).
