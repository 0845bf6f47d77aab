:- module(safe_unify_budget,
          [ new_budget/2,               % +Seconds, -Budget
            has_time/1,                 % +Budget
            note_exhausted/2,           % +Budget, +Which
            exhausted/2                 % +Budget, -Which
          ]).
:- set_module(base(system)).
:- use_module(library(lists), [member/2]).

/** <module> The time that a search may take, and what it ran out of

A search must never stop early without a note here. The time is CPU time, so that a busy machine
gives the same report. It asks the clock itself, because library(time) is in an optional package.
*/

%!  new_budget(+Seconds, -Budget) is det.

new_budget(Seconds, budget(Deadline, [])) :-
    statistics(cputime, Now),
    Deadline is Now + Seconds.

%!  has_time(+Budget) is semidet.

has_time(Budget) :-
    arg(1, Budget, Deadline),
    statistics(cputime, Now),
    (   Now < Deadline
    ->  true
    ;   note_exhausted(Budget, time_limit),
        fail
    ).

%!  note_exhausted(+Budget, +Which) is det.

note_exhausted(Budget, Which) :-
    arg(2, Budget, Known),
    ( memberchk(Which, Known) -> true ; nb_setarg(2, Budget, [Which|Known]) ).

%!  exhausted(+Budget, -Which) is nondet.

exhausted(budget(_, Known), Which) :-
    member(Which, Known).
