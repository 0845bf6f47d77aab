:- module(process_support,
          [ project_path/2,             % +Relative, -Path
            search_path_argument/1,     % -Argument
            in_temporary_directory/2,   % -Directory, :Goal
            write_file/2,               % +File, +Text
            run_program/5,              % +Program, +Arguments, +Options, -Status, -Output
            must_run/3                  % +Program, +Arguments, +Options
          ]).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(process)).

/** <module> Running other processes from tests
*/

:- meta_predicate in_temporary_directory(-, 0).

%!  project_path(+Relative, -Path) is det.

project_path(Relative, Path) :-
    module_property(process_support, file(This)),
    file_directory_name(This, Support),
    file_directory_name(Support, Tests),
    file_directory_name(Tests, Root),
    directory_file_path(Root, Relative, Path).

%!  search_path_argument(-Argument) is nondet.
%
%   In order, the arguments that give another Prolog the `-p` options of this one.

search_path_argument(Argument) :-
    member(Alias, [library, foreign]),
    clause(user:file_search_path(Alias, Folder), true),
    atom(Folder),
    absolute_file_name(Folder, Path),
    atomic_list_concat([Alias, =, Path], Setting),
    member(Argument, ['-p', Setting]).

%!  in_temporary_directory(-Directory, :Goal) is semidet.

in_temporary_directory(Directory, Goal) :-
    tmp_file(safe_unify, Directory),
    setup_call_cleanup(make_directory(Directory), once(Goal),
                       delete_directory_and_contents(Directory)).

%!  write_file(+File, +Text) is det.

write_file(File, Text) :-
    setup_call_cleanup(open(File, write, Out), write(Out, Text), close(Out)).

%!  run_program(+Program, +Arguments, +Options, -Status, -Output) is det.
%
%   Program is `swipl` for the running Prolog, or a name on the PATH. Output has both streams.
%   Options are those of process_create/3.

run_program(Program, Arguments, Options, Status, Output) :-
    (   Program == swipl
    ->  current_prolog_flag(executable, Executable)
    ;   Executable = path(Program)
    ),
    process_create(Executable, Arguments,
                   [stdin(null), stdout(pipe(Pipe)), stderr(pipe(Pipe)), process(Id)|Options]),
    call_cleanup(read_string(Pipe, _, Text), close(Pipe)),
    process_wait(Id, Ending),
    Status-Output = Ending-Text.

%!  must_run(+Program, +Arguments, +Options) is det.
%
%   Throws the output if the program fails.

must_run(Program, Arguments, Options) :-
    run_program(Program, Arguments, Options, Status, Output),
    (   Status == exit(0)
    ->  true
    ;   throw(error(program_failed(Program, Arguments, Status, Output), _))
    ).
