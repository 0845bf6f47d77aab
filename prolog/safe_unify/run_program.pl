:- module(safe_unify_run_program,
          [ run_program/2               % +File, +Options
          ]).
:- set_module(base(system)).
:- use_module('../safe_unify', [load_sound/2]).
:- use_module(host/lists).

/** <module> `safe_unify run`

It loads the program while Prolog starts, and returns. SWI-Prolog itself then runs the program's
`initialization(main, main)` or the prompt, so this must never halt where `swipl FILE` would not.
*/

%!  run_program(+File, +Options) is det.
%
%   Options has `on_cycle(Action)`, `goal(Text)` for each -g, and `toplevel(Text)` for -t.

run_program(File, Options) :-
    ( memberchk(on_cycle(Action), Options) -> true ; Action = fail ),
    (   current_prolog_flag(associated_file, _)
    ->  set_prolog_flag(associated_file, File)
    ;   true
    ),
    (   memberchk(toplevel(Text), Options)
    ->  term_string(Toplevel, Text),
        set_prolog_flag(toplevel_goal, Toplevel)
    ;   true
    ),
    % No signal reaches a goal that runs while a file is being loaded.
    forall(member(goal(Goal), Options), initialization(run_goal(Goal), program)),
    load_sound(user:File, [scope(global), on_cycle(Action)]).

% The statuses are those of swipl -g.
run_goal(Text) :-
    (   catch_with_backtrace(( term_string(Goal, Text, [module(user)]), user:Goal ), Ball, true)
    ->  (   var(Ball)
        ->  true
        ;   Ball = unwind(_)
        ->  throw(Ball)
        ;   print_message(error, safe_unify(goal_raised(Text, Ball))),
            halt(2)
        )
    ;   print_message(error, safe_unify(goal_failed(Text))),
        halt(1)
    ).

:- multifile prolog:message//1.

prolog:message(safe_unify(goal_failed(Text))) -->
    [ '-g ~w: false'-[Text] ].
prolog:message(safe_unify(goal_raised(Text, Ball))) -->
    [ '-g ~w: '-[Text] ],
    (   { Ball = error(_, _) }
    ->  prolog:translate_message(Ball)
    ;   prolog:translate_message(unhandled_exception(Ball))
    ).
