namespace Rondo.Sidecar.Hosting;

/// <summary>Tells a child that its parent has died, however it died: the kernel closes the pipe to its standard input.</summary>
internal static class ParentWatcher
{
    public const string Flag = "--exit-with-parent";

    public static void Watch(Action parentGone) => new Thread(() =>
    {
        using var input = Console.OpenStandardInput();
        input.CopyTo(Stream.Null, bufferSize: 16);
        parentGone();
    })
    { IsBackground = true, Name = nameof(ParentWatcher) }.Start();
}
