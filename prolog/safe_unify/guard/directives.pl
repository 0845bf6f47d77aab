:- module(safe_unify_directives,
          [ sound_directive/3,          % +File, +Goal, -Directive
            record_catch_up/1           % +File
          ]).
:- set_module(base(system)).
:- use_module('../host/loader').
:- use_module('../host/predicates').
:- use_module(relocation).
:- use_module(runtime).
:- use_module(sound_files).

/** <module> The directives of a sound file

A declaration must stay as it is, for other expansions to see. A goal that has variables runs
under the flag, and the goal set_prolog_flag(occurs_check, Value) applies to the file. Compiled
files call run_directive/2 and set_file_flag/1 by this module's name.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate run_directive(+, 0).
:- public run_directive/2, set_file_flag/1.

%!  sound_directive(+File, +Goal, -Directive) is semidet.
%
%   Directive stands for `:- Goal` in the sound File. Fails if Goal can run as it is.

sound_directive(File, Goal, (:- Sound)) :-
    callable(Goal),
    prolog_load_context(module, Module),
    (   is_query(Module:Goal)
    ->  catch_up(File),
        record_catch_up(File)
    ;   true
    ),
    file_settings(File, settings(Mode, Purpose, Scope)),
    (   Purpose == warn,
        may_unify(Module:Goal),
        source_location(Source, Line)
    ->  file_flag(Goal, Local),
        Sound = safe_unify_directives:run_directive(
                    Mode, safe_unify_runtime:call_watched(Source:Line, Module:Local))
    ;   Scope == file
    ->  rewrite(Goal, Module, Mode, Sound)
    ;   Goal = initialization(Later)
    ->  file_flag(Later, Local),
        ( Local == Later -> Sound = Goal ; Sound = Local )
    ;   file_flag(Goal, Sound)
    ),
    Sound \== Goal.

rewrite(initialization(set_prolog_flag(occurs_check, Value)), _, _, Sound) =>
    file_flag(set_prolog_flag(occurs_check, Value), Sound).
rewrite(initialization(Goal), Module, Mode, Sound) =>
    Sound = initialization(Checked),
    initial_goal(Goal, Module, Mode, Checked).
rewrite(initialization(Goal, When), Module, Mode, Sound) =>
    Sound = initialization(Checked, When),
    initial_goal(Goal, Module, Mode, Checked).
rewrite(Goal, Module, Mode, Sound) =>
    file_flag(Goal, Local),
    (   may_unify(Module:Goal)
    ->  Sound = safe_unify_directives:run_directive(Mode, Module:Local)
    ;   Sound = Local
    ).

initial_goal(Goal, Module, Mode, Sound) :-
    (   may_unify(Module:Goal)
    ->  Sound = safe_unify_runtime:with_flag(Mode, Module:Goal)
    ;   Sound = Goal
    ).

file_flag(set_prolog_flag(occurs_check, Value), Local), \+ \+ flag_options(Value, _) =>
    Local = safe_unify_directives:set_file_flag(Value).
file_flag(Goal, Local), is_control(Goal), Goal =.. [Name, Left, Right] =>
    file_flag(Left, LocalLeft),
    file_flag(Right, LocalRight),
    Local =.. [Name, LocalLeft, LocalRight].
file_flag(Goal, Local) =>
    Local = Goal.

% With `scope(global)` a goal without variables counts too, as it may start a thread.
may_unify(Goal) :-
    (   ground(Goal)
    ->  source_being_loaded(File),
        is_scope_deferred(File)
    ;   true
    ),
    is_query(Goal).

% An expansion may give a meaning to a goal that is not defined.
is_query(Qualified) :-
    strip_module(Qualified, Module, Goal),
    callable(Goal),
    head_indicator(Module:Goal, _:Name/_),
    \+ is_declaration(Name),
    (   attribute(Module:Goal, defined, 1)
    ->  true
    ;   is_autoloadable(Module:Goal)
    ).

is_declaration(Name) :-
    memberchk(Name,
              [ autoload, begin_tests, consult, det, discontiguous, dynamic, encoding, end_tests,
                ensure_loaded, export, include, initialization, load_files, meta_predicate, module,
                module_transparent, multifile, op, persistent, predicate_options, public, record,
                reexport, set_prolog_flag, setting, table, thread_local, use_module, volatile, '[|]'
              ]).

run_directive(Mode, Goal) :-
    (   catch(with_flag(Mode, Goal), error(Formal, Context),
              ( print_message(error, error(Formal, Context)), fail ))
    ->  true
    ;   print_message(warning, goal_failed(directive, Goal))
    ).

% A sound file stays sound, also after `false`.
flag_options(true, [on_cycle(fail)]).
flag_options(error, [on_cycle(error)]).
flag_options(false, []).

set_file_flag(Value) :-
    (   atom(Value),
        flag_options(Value, Options)
    ->  forall(( source_being_loaded(File), is_loading_sound_file(File) ),
               start_sound_file(File, Options))
    ;   set_prolog_flag(occurs_check, Value)
    ).

%!  record_catch_up(+File) is det.
%
%   No one sees the clauses of a .qlf file go by, so it says itself when to look for them.

record_catch_up(File) :-
    (   is_loading_sound_file(File)
    ->  add_to_qlf(safe_unify_sound_files:catch_up)
    ;   true
    ).
