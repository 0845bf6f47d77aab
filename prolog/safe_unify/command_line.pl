:- module(safe_unify_command_line,
          [ start_command/1,            % +Arguments
            run_command/2               % +Arguments, -Status
          ]).
:- set_module(base(system)).
:- autoload(library(apply), [maplist/3]).
:- autoload(library(error), [is_of_type/2]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(main), [argv_options/4]).
:- use_module(library(option), [option/2]).
:- autoload('check/console', [bad_use/2, error_text/2, pack_version/1, print_lines/2]).
:- autoload('check/run_check', [check_run/3]).
:- autoload(run_program, [run_program/2]).
:- autoload('check/check_command', [check_paths/4]).
:- autoload('debugging/excerpts', [printable/2]).
:- autoload('export/export', [export_file/3, export_text/3]).
:- autoload('guard/options', [must_be_sound_options/1]).

/** <module> The arguments of the `safe_unify` command

An option that a command would ignore must never be accepted.
*/

:- public opt_type/3.

opt_type(entry, entry, string).
opt_type(on_cycle, on_cycle, oneof([fail, error, warn])).
opt_type(encoding, encoding, atom).
opt_type(p, path, atom).
opt_type(extension, extension, atom).
opt_type(load, load, boolean).
opt_type(format, format, oneof([text, json, sarif])).
opt_type(deny, deny, oneof([kept, witnessed, 'never-finite', fired])).
opt_type(baseline, baseline, atom).
opt_type(write_baseline, write_baseline, atom).
opt_type(all, all, boolean).
opt_type(explain, explain, boolean).
opt_type(witness_steps, witness_steps, nonneg).
opt_type(time_limit, time_limit, number).
opt_type(proofs, proofs, boolean).
opt_type(run, run, string).
opt_type(g, goal, string).
opt_type(t, toplevel, string).
opt_type(output, output, atom).
opt_type(o, output, atom).
opt_type(version, version, boolean).

takes(check, [ entry, on_cycle, encoding, path, extension, load, format, deny, baseline,
               write_baseline, all, explain, witness_steps, time_limit, proofs
             ]).
takes('check --run', [ run, encoding, path, extension, format, deny, baseline, write_baseline,
                       time_limit
                     ]).
takes(run, [on_cycle, encoding, path, extension, goal, toplevel]).
takes(export, [entry, on_cycle, encoding, path, extension, output]).

usage("Usage: safe_unify check [OPTION]... FILE_OR_DIRECTORY...
       safe_unify check --run=GOAL [OPTION]... FILE... [-- ARGUMENT...]
       safe_unify run [OPTION]... FILE [-g GOAL]... [-- ARGUMENT...]
       safe_unify export [OPTION]... FILE -o OUT

check   shows what could build a cyclic term, and why. It runs no goal of the files.
        With --run it loads them, runs GOAL soundly, and shows where a check fires.
run     runs an unedited program soundly, as `swipl FILE` would.
export  writes a sound program that needs neither this pack nor the flag occurs_check.

Options of all:
  -p ALIAS=DIRECTORY   Where to look for ALIAS(File), as for swipl. Repeatable.
  --extension=EXT      Another extension of source files, such as pro. Repeatable.
  --encoding=NAME      For files that mark or declare none. Default: utf8.
  -h, --help           Show this text.
  --version            Show the version.

Options of check and export:
  --entry=HEAD         A call to analyse, such as 'parse(ground, fresh)'. Each argument is
                       ground, fresh, linear or any. Repeatable. Default: any call from outside.

Options of check:
  --format=FORMAT      text (default), json or sarif.
  --deny=FINDING       Exit with 1 if there is one: kept, witnessed, never-finite or, with --run,
                       fired. Repeatable.
  --baseline=FILE      Accept the findings that FILE lists.
  --write-baseline=FILE
  --all                Show every kept check, in source order.
  --proofs             Show the sites without a check too, each with its proof.
  --load               Load the files, so that their own expansions and directives run.
  --explain            Look for witnesses and remedies. On for files, off for directories.
  --no-explain
  --witness-steps=N    The budget of the search for witnesses, for each file. Default: 200000.
  --time-limit=SECONDS For those searches (default: 10), or for the run (default: none).
  --on-cycle=fail|error

Options of run:
  -g GOAL, -t GOAL     As for swipl.
  --on-cycle=ACTION    fail (default), error or warn.

Options of export:
  -o, --output=OUT     The file to write, or - for the standard output.

Exit status: 0; 1 for a denied finding or a refused export; 2 for bad use or unreadable input.
A program that halts gives its own.
").

%!  start_command(+Arguments:list(atom)) is det.
%
%   Call it while the script is being loaded. `run` loads its program at once, for Prolog to start
%   that. Any other command becomes the main goal.

start_command(Arguments) :-
    (   Arguments = [run|_]
    ->  finish_command(Arguments)
    ;   initialization(finish_command(Arguments), main)
    ).

finish_command(Arguments) :-
    run_command(Arguments, Status),
    ( Status == started -> true ; halt(Status) ).

%!  run_command(+Arguments:list(atom), -Status) is det.
%
%   Status is the exit status, or `started`. `check --run` does not return.

run_command(Arguments, Status) :-
    (   append(Own, [--|Passed], Arguments)
    ->  true
    ;   Own = Arguments, Passed = []
    ),
    (   % library(main) would print a text of its own, to the standard error.
        member(Argument, Own),
        memberchk(Argument, ['--help', '-h', '-?'])
    ->  usage(Text),
        write(Text),
        Status = 0
    ;   catch(( argv_options(Own, Positional, Options, []),
                (   Positional = [run|_], Own \= [run|_]
                ->  bad_use("the options of run come after it", [])
                ;   command(Positional, Passed, Options, Status)
                ),
                flush_output
              ),
              error(Formal, Context),
              complain(error(Formal, Context), Status))
    ).

complain(error(Formal, Context), Status) :-
    (   Formal = export_refused(_)
    ->  Status = 1,
        print_lines(user_error, error(Formal, Context))
    ;   Formal = io_error(write, user_output), Context = context(_, 'Broken pipe')
    ->  Status = 2
    ;   Status = 2,
        error_text(error(Formal, Context), Text),
        printable(Text, Printable),
        format(user_error, "safe_unify: ~w~n", [Printable]),
        (   ( Formal = usage(_, _) ; Formal = opt_error(_) )
        ->  format(user_error, "Try `safe_unify --help`.~n", [])
        ;   true
        )
    ).

command([run, File|More], Passed, Options, Status), \+ option(version(true), Options) =>
    must_take(run, Options),
    append(More, Passed, Arguments),
    prepare_to_load([File], Arguments, Options, [Path]),
    run_program(Path, Options),
    Status = started.
command([check, File|Files], Passed, Options, _), option(run(Goal), Options) =>
    must_take('check --run', Options),
    forall(( member(deny(Finding), Options), Finding \== fired ),
           bad_use("check --run can only deny fired, not ~w", [Finding])),
    ( split_string(Goal, "", " \t", [""]) -> bad_use("--run needs a goal", []) ; true ),
    prepare_to_load([File|Files], Passed, Options, Paths),
    check_run(Paths, Goal, Options).
command(Positional, Passed, Options, Status) =>
    append(Positional, Passed, All),
    command(All, Options, Status).

command(_, Options, Status), option(version(true), Options) =>
    pack_version(Version),
    format("safe_unify ~w~n", [Version]),
    Status = 0.
command([check, Path|Paths], Options, Status) =>
    must_take(check, Options),
    ( memberchk(deny(fired), Options) -> bad_use("--deny=fired needs --run=GOAL", []) ; true ),
    analysis_options(Options, Analysis),
    ( option(load(true), Options) -> add_to_the_system(Analysis) ; true ),
    check_paths([Path|Paths], Analysis, Options, Status).
command([export, File], Options, Status), option(output(Out), Options) =>
    must_take(export, Options),
    analysis_options(Options, Analysis),
    (   Out == (-)
    ->  export_text(File, Analysis, Text),
        set_stream(user_output, encoding(utf8)),
        write(Text)
    ;   export_file(File, Out, Analysis)
    ),
    Status = 0.
command([check], _, _) => bad_use("check needs a file or a directory", []).
command([run], _, _) => bad_use("run needs a file", []).
command([export|_], _, _) => bad_use("export needs one file, and -o OUT", []).
command([Other|_], _, _) => bad_use("~w is no command: use check, run or export", [Other]).
command([], _, _) => bad_use("give a command: check, run or export", []).

must_take(Command, Options) :-
    once(takes(Command, Names)),
    forall(( member(Option, Options), functor(Option, Name, _), \+ memberchk(Name, Names) ),
           ( written_option(Name, Written), bad_use("~w has no option ~w", [Command, Written]) )),
    (   option(time_limit(Seconds), Options), \+ Seconds > 0
    ->  bad_use("--time-limit takes a number of seconds above 0", [])
    ;   true
    ).

written_option(goal, '-g') :- !.
written_option(toplevel, '-t') :- !.
written_option(Name, Written) :-
    atomic_list_concat(Words, '_', Name),
    atomic_list_concat(['-'|Words], -, Written).

analysis_options(Options, Analysis) :-
    findall(Option, ( member(Given, Options), analysis_option(Given, Option) ), Analysis).

analysis_option(entry(Text), entry(Head)) :-
    (   catch(term_string(Head, Text, [quasi_quotations([])]), error(syntax_error(_), _), fail),
        ground(Head)
    ->  must_be_sound_options([entry(Head)])
    ;   bad_use("--entry takes a term such as 'parse(ground, fresh)', not ~q", [Text])
    ).
analysis_option(on_cycle(Action), on_cycle(Action)).
analysis_option(load(Load), load(Load)).
analysis_option(encoding(Encoding), encoding(Encoding)) :-
    (   is_of_type(encoding, Encoding)
    ->  true
    ;   bad_use("~w is no encoding: try utf8, iso_latin_1 or utf16le", [Encoding])
    ).
analysis_option(extension(Written), extension(Extension)) :-
    ( atom_concat('.', Extension, Written) -> true ; Extension = Written ).
analysis_option(path(Text), search_path(Alias, Directory)) :-
    (   atomic_list_concat([Alias, Joined|More], =, Text), Alias \== '', Joined \== ''
    ->  atomic_list_concat([Joined|More], =, List),
        atomic_list_concat(Parts, :, List),
        member(Part, Parts),
        search_directory(Part, Directory)
    ;   bad_use("-p takes ALIAS=DIRECTORY, not ~w", [Text])
    ).

% As for swipl, a directory may be given as Alias(Name).
search_directory(Text, Directory) :-
    (   \+ exists_directory(Text),
        split_string(Text, "()", "", [Outer, Inner, ""])
    ->  atom_string(Alias, Outer),
        atom_string(Name, Inner),
        Directory =.. [Alias, Name]
    ;   absolute_file_name(Text, Directory)
    ).

prepare_to_load(Files, Arguments, Options, Paths) :-
    analysis_options(Options, Analysis),
    add_to_the_system(Analysis),
    maplist(program_path, Files, Paths),
    set_prolog_flag(argv, Arguments).

program_path(File, Path) :-
    (   absolute_file_name(File, Path, [file_type(prolog), access(read), file_errors(fail)]),
        exists_file(Path)
    ->  true
    ;   bad_use("~w is no readable file", [File])
    ).

% A program that is really loaded finds its files as under swipl.
add_to_the_system(Analysis) :-
    forall(member(search_path(Alias, Directory), Analysis),
           assertz(user:file_search_path(Alias, Directory))),
    forall(member(extension(Extension), Analysis),
           assertz(user:prolog_file_type(Extension, prolog))),
    forall(member(encoding(Encoding), Analysis), set_prolog_flag(encoding, Encoding)).
