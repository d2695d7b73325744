using System.CommandLine;
using Rondo.Cli;
using Rondo.Cli.Archiving;
using Rondo.Cli.Calibrate;
using Rondo.Cli.Export;
using Rondo.Cli.Ingest;
using Rondo.Cli.Live;
using Rondo.Cli.Load;
using Rondo.Cli.Plan;
using Rondo.Cli.Records;
using Rondo.Cli.Remote;
using Rondo.Cli.Sign;
using Rondo.Cli.Simulate;
using Rondo.Cli.Up;
using Rondo.Cli.Uploads;

Command[] commands =
[
    UpCommand.Create(),
    StatusCommand.Create(),
    AddCommand.Create(),
    RemoveCommand.Create(),
    UndoCommand.Create(),
    RestoreCommand.Create(),
    ExportCommand.Create(),
    ConsoleCommand.Create(),
    PlanCommand.Create(),
    IngestCommand.Create(),
    UploadsCommand.Create(),
    RecordsCommand.Create(),
    LiveCommand.Create(),
    CalibrateCommand.Create(),
    LoadCommand.Create(),
    SimulateCommand.Create(),
    SignCommand.Create(),
    ArchiveCommand.Create(),
];

var root = new RootCommand("Rondo serves videos and live events with one promise: a viewer who is let in never stalls.");
foreach (var command in commands)
{
    root.Add(command);
}

return await CommandRunner.RunAsync(root, args);
