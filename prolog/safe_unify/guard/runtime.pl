:- module(safe_unify_runtime,
          [ with_flag/2,                % +Value, :Goal
            within/2,                   % +State, :Goal
            within/3,                   % +State, +Flag, +Goal
            briefly/2,                  % +Value, +Goal
            without_flag/2,             % +State, :Goal
            no_open_globals/0
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/resets').
:- use_module('../host/sound_clause').

/** <module> What generated code calls at run time

A call that may have to fall back to the flag carries a term `state(Flag, Mode-Epoch)`. Flag is
the value that `occurs_check` has inside the call: `false` until the call falls back, and Mode
(`true` or `error`) from then on, also after backtracking. Epoch is that of the proofs in use.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate
    with_flag(+, 0),
    within(+, 0),
    without_flag(+, 0),
    qualified(:, -).

:- public
    unknown/3, reporting/3, fall_back/1, expect_ground/2, recover/2, global_value/3,
    qualify/3, shared/1, phrase_input/1, checked_memberchk/2, checked_univ/2,
    unify_or_raise/2, audit/4.

%!  with_flag(+Value, :Goal) is nondet.
%
%   Runs Goal with the flag `occurs_check` set to Value, `true` or `error`.

with_flag(Value, Goal) :-
    make_clause_sound,
    current_prolog_flag(occurs_check, Flag),
    (   Flag == Value
    ->  call(Goal)
    ;   within(state(Value, _), Flag, Goal)
    ).

%!  within(+State, :Goal) is nondet.
%!  within(+State, +CallersFlag, +QualifiedGoal) is nondet.
%
%   Runs Goal with the flag that State holds. The caller gets its own flag back on exit, failure,
%   exception and shift/1. Goal gets its own back on redo, for cleanup handlers that a cut runs,
%   and in a continuation.

within(State, Goal) :-
    current_prolog_flag(occurs_check, Flag),
    within(State, Flag, Goal).

within(State, Flag, Goal) :-
    is_inside_reset,
    !,
    switched(State, Flag, reset(Goal, Ball, Rest)),
    (   Rest == 0
    ->  true
    ;   shift_for_copy(Ball),
        distrust(State),
        within(State, Rest)
    ).
within(State, Flag, Goal) :-
    switched(State, Flag, Goal).

switched(State, Flag, Goal) :-
    State = state(Own, _),
    Caller = state(Flag, _),
    setup_call_cleanup(set_prolog_flag(occurs_check, Own), Goal, finish(Caller, Finished)),
    (   Finished == true
    ->  true
    ;   setup_call_cleanup(set_flag(Caller), ( true ; fail ), come_back(Caller, State))
    ).

set_flag(state(Flag, _)) :-
    set_prolog_flag(occurs_check, Flag).

finish(state(Flag, _), true) :-
    set_prolog_flag(occurs_check, Flag).

% The caller may have fallen back since we left.
come_back(Caller, State) :-
    current_prolog_flag(occurs_check, Flag),
    nb_setarg(1, Caller, Flag),
    set_flag(State).

% A continuation may run twice, and then finds its fresh variables bound.
distrust(State) :-
    (   State = state(false, Mode-_)
    ->  nb_setarg(1, State, Mode)
    ;   true
    ).

%!  briefly(+Value, +QualifiedGoal) is nondet.
%
%   As with_flag/2 for a caller that has the flag off, at half the cost. The price is that an
%   exception is thrown again from here, so its backtrace lacks the frames of Goal.

briefly(Value, Goal) :-
    (   is_inside_reset
    ->  within(state(Value, _), false, Goal)
    ;   Caller = state(false, _),
        catch(visit(Value, Caller, Goal), Ball, leave_with(Caller, Ball))
    ).

visit(Value, Caller, Goal) :-
    set_prolog_flag(occurs_check, Value),
    prolog_current_choice(Before),
    call(Goal),
    prolog_current_choice(After),
    (   After == Before
    ->  !,
        Caller = state(Flag, _),
        set_prolog_flag(occurs_check, Flag)
    ;   (   has_no_cleanup(After, Before, 32)
        ->  Handlers = none
        ;   Handlers = some
        ),
        setup_call_catcher_cleanup(set_flag(Caller), ( true ; fail ), Why,
                                   visit_again(Why, Handlers, Caller, state(Value, _)))
    ).
visit(_, Caller, _) :-
    set_flag(Caller),
    fail.

% A cut or an exception runs the cleanup handlers of the goal next, and a signal comes after them.
visit_again(Why, Handlers, Caller, State) :-
    (   Why == fail
    ->  come_back(Caller, State)
    ;   Handlers == some
    ->  come_back(Caller, State),
        thread_self(Me),
        thread_signal(Me, safe_unify_runtime:set_flag(Caller))
    ;   true
    ).

leave_with(Caller, Ball) :-
    set_flag(Caller),
    throw(Ball).

%!  without_flag(+State, :Goal) is nondet.
%
%   As within/2, for a caller that has the flag on. The system matches a ball with the flag of
%   the thrower, so the ball is thrown again from outside.

without_flag(State, Goal) :-
    catch(within(State, Goal), Ball, throw(Ball)).

%!  no_open_globals is semidet.
%
%   No global variable of the program holds a variable, through which an unknown goal could
%   reach the arguments of a call.

no_open_globals :-
    \+ ( nb_current(Name, Value),
         \+ sub_atom(Name, 0, _, _, $),
         \+ ( is_small(Value), ground(Value) )
       ).

% Walking a larger term at each call could cost more than the flag does.
is_small(Term) :-
    '$term_size'(Term, 4096, _).

fall_back(State) :-
    distrust(State),
    set_flag(State).

unknown(State, Open, Goal) :-
    State = state(Flag, Mode-Epoch),
    (   Flag \== false
    ->  call(Goal)
    ;   is_small(Open),
        \+ is_inside_reset
    ->  term_variables(Open, Variables),
        excursion(State, Mode, Goal),
        (   ground(Variables),
            core_epoch(Epoch)
        ->  true
        ;   fall_back(State)
        )
    ;   fall_back(State),
        call(Goal)
    ).

% A hook that has left the variables as they were, and kept none of them, has changed nothing.
reporting(State, Open, Goal) :-
    State = state(Flag, Mode-Epoch),
    (   Flag == false,
        is_small(Open),
        \+ is_inside_reset
    ->  term_variables(Open, Variables),
        excursion(State, Mode, Goal),
        (   is_most_general_term(Variables),
            no_open_globals,
            core_epoch(Epoch)
        ->  true
        ;   fall_back(State)
        )
    ;   fall_back(State),
        call(Goal)
    ).

% Does the work of within/2 at half its cost. An exception leaves the flag on, which is sound,
% until a recovery or the end of the whole call sets it. So the goals that a catcher wakes have it.
excursion(State, Mode, Goal) :-
    set_prolog_flag(occurs_check, Mode),
    (   prolog_current_choice(Before),
        call(Goal),
        prolog_current_choice(After),
        (   After == Before
        ->  !,
            set_flag(State)
        ;   has_no_cleanup(After, Before, 32)
        ->  (   set_flag(State)
            ;   set_prolog_flag(occurs_check, Mode),
                fail
            )
        ;   fall_back(State)
        )
    ;   set_flag(State),
        fail
    ).

% A cleanup handler would run at a later cut, without the flag.
has_no_cleanup(Choice, Oldest, Limit) :-
    (   Choice == Oldest
    ->  true
    ;   Limit > 0,
        \+ prolog_choice_attribute(Choice, type, catch),
        prolog_choice_attribute(Choice, parent, Parent),
        Left is Limit-1,
        has_no_cleanup(Parent, Oldest, Left)
    ).

expect_ground(State, Open) :-
    (   is_small(Open),
        ground(Open)
    ->  true
    ;   fall_back(State)
    ).

recover(State, Ball) :-
    (   term_attvars(Ball, [])
    ->  set_flag(State)
    ;   fall_back(State)
    ).

global_value(State, Name, Value) :-
    b_getval(Name, Stored),
    (   ground(Stored)
    ->  true
    ;   fall_back(State)
    ),
    Value = Stored.

qualify(Module, Argument, Qualified) :-
    @(qualified(Argument, Qualified), Module).

qualified(Argument, Argument).

shared(_).

phrase_input(List) :-
    (   var(List)
    ->  true
    ;   List = [_|_]
    ->  true
    ;   List == []
    ->  true
    ;   throw(error(type_error(list, List), _))
    ).

checked_memberchk(Item, List) :-
    (   memberchk(Item, List)
    ->  Found = true,
        acyclic_term(Item)
    ;   Found = false
    ),
    !,
    Found == true.
checked_memberchk(Item, List) :-
    with_flag(true, memberchk(Item, List)).

checked_univ(Term, List) :-
    catch(Term =.. List, error(_, _), with_flag(true, Term =.. List)),
    acyclic_term(Term).

unify_or_raise(Left, Right) :-
    (   unify_with_occurs_check(Left, Right)
    ->  true
    ;   \+ Left \= Right,
        with_flag(error, Left = Right)
    ).

audit(Terms, Location, Predicate, Proof) :-
    (   acyclic_term(Terms)
    ->  true
    ;   throw(error(unsound_proof(site(Location, Predicate), Proof), _))
    ).

:- multifile prolog:error_message//1.

prolog:error_message(unsound_proof(site(Location, Predicate), Proof)) -->
    [ 'safe_unify audit: a cyclic term appeared in ~q at ~w,'-[Predicate, Location], nl,
      'where the check was skipped by the proof `~w`.'-[Proof], nl,
      'Unless the term was passed in or made by destructive update, this is a bug in the pack.'
    ].
