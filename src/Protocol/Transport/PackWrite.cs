using Grpc.Core;
using Rondo.Protocol.Transport.Framed;

namespace Rondo.Protocol.Transport;

/// <summary>A call of <see cref="PackTransfer.Write"/> that can be handed out before its transport is known.</summary>
internal sealed class PackWrite(Task<AsyncClientStreamingCall<WritePart, Empty>> opening) : IClientStreamWriter<WritePart>
{
    public WriteOptions? WriteOptions { get; set; }

    public static AsyncClientStreamingCall<WritePart, Empty> Start(NodeDialer dialer, CancellationToken cancel)
    {
        var write = new PackWrite(OpenAsync(dialer));
        return BareCalls.Of(write, write.AwaitAnswerAsync(cancel), write.BreakOff);
    }

    public Task WriteAsync(WritePart message) => OnCallAsync(call => call.RequestStream.WriteAsync(message));

    public Task CompleteAsync() => OnCallAsync(call => call.RequestStream.CompleteAsync());

    private static async Task<AsyncClientStreamingCall<WritePart, Empty>> OpenAsync(NodeDialer dialer) =>
        await dialer.ConnectAsync(forUpload: true).ConfigureAwait(false) is { } connection
            ? await FrameUpload.BeginAsync(connection).ConfigureAwait(false)
            : dialer.Grpc.WritePack();

    private async Task<Empty> AwaitAnswerAsync(CancellationToken cancel)
    {
        using var givenUp = cancel.Register(BreakOff);
        await OnCallAsync(call => call.ResponseAsync).ConfigureAwait(false);
        return new();
    }

    private void BreakOff() => opening.ContinueWith(static call => call.Result.Dispose(), TaskContinuationOptions.OnlyOnRanToCompletion);

    private async Task OnCallAsync(Func<AsyncClientStreamingCall<WritePart, Empty>, Task> step)
    {
        try
        {
            await step(await opening.ConfigureAwait(false)).ConfigureAwait(false);
        }
        catch (Exception error) when (error.ToCallError() is { } failure)
        {
            throw failure;
        }
    }
}
