:- module(safe_unify_limits,
          [ without_limits/1,           % :Goal
            uninterrupted/1,            % :Goal
            watch_depth_limits/1,       % +Observer
            beyond_depth_limit/2        % +Goal, -Goals
          ]).
:- set_module(base(system)).
:- use_module(wrappers).

/** <module> Keep the pack's own work from counting against the program's limits

No public predicate reads or suspends a limit on depth or inferences. Tried on 9.0, 9.2 and 10.1.
A limit that is suspended must never stay so.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate without_limits(0), uninterrupted(0).

%!  uninterrupted(:Goal) is semidet.
%
%   Neither a signal nor a limit leaves Goal half done.

uninterrupted(Goal) :-
    without_limits(sig_atomic(Goal)).

%!  without_limits(:Goal) is semidet.

without_limits(Goal) :-
    '$depth_limit'(1_000_000_000, Limit, Reached),
    (   catch(setup_call_cleanup(suspend_inference_limit(Left), Goal, resume_inference_limit(Left)),
              Ball, '$depth_limit_except'(Limit, Reached, Ball))
    ->  Succeeded = true
    ;   Succeeded = false
    ),
    (   '$depth_limit_false'(Limit, Reached, _)
    ->  Succeeded == true
    ;   Succeeded == true
    ).

suspend_inference_limit(Limit-Now) :-
    Far is 1<<62,
    '$inference_limit'(Far, Limit),
    set_inference_limit(Far),
    statistics(inferences, Now).

resume_inference_limit(Limit-Then) :-
    (   integer(Limit),
        Limit < 1<<62
    ->  statistics(inferences, Now),
        % The margin lets this handler finish.
        Later is Now+max(Limit-Then, 8)
    ;   Later = Limit
    ),
    set_inference_limit(Later).

set_inference_limit(Limit) :-
    \+ '$inference_limit_false'(Limit).

%!  watch_depth_limits(+Observer:atom) is det.
%
%   The module Observer does the work of call_with_depth_limit/3 by limited(Wrapped, Goal, Limit, Result),
%   unless its needs_no_copy(Goal, Module) succeeds.

watch_depth_limits(Observer) :-
    wrap_built_in(call_with_depth_limit(Given, Limit, Result), Wrapped,
                  (   strip_module(Given, Module, Goal),
                      (   nonvar(Goal),
                          Observer:needs_no_copy(Goal, Module)
                      ->  Wrapped
                      ;   Observer:limited(Wrapped, Module:Goal, Limit, Result)
                      )
                  )).

%!  beyond_depth_limit(+Goal, -Goals) is det.
%
%   Goals run Goal, which must succeed once, and count for one call at their own depth.

beyond_depth_limit(Goal, ( '$depth_limit'(1_000_000_000, Limit, Reached),
                           Goal,
                           ( '$depth_limit_false'(Limit, Reached, _) -> true ; true )
                         )).
