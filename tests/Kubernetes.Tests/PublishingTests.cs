using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Text.RegularExpressions;
using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests;

public sealed class PublishingTests(Installation installation)
{
    private const string Token = "a-token-that-may-do-everything";

    [Fact]
    public async Task An_upload_outlives_its_pod_becomes_a_title_and_is_deleted_with_it()
    {
        var origin = await installation.OriginAsync();
        var space = origin.Space;
        await space.KubectlAsync($"create secret generic tokens --from-literal=editor={Token}");
        await space.PatchAsync(Origin.Resource, "spec: {api: {tokensSecret: tokens, uploads: {size: 1Gi}}}");
        await origin.DrawAsync("talk.mp4", "-f lavfi -i testsrc=size=160x90:rate=5 -t 10 -g 10");
        var file = Convert.FromBase64String((await origin.ShellAsync("base64 /sources/talk.mp4")).Checked);
        var first = await space.UntilAsync<V1Pod>("main-uploads-0", pod => pod.IsReady(), "the uploads pod");
        await origin.SteadyAsync();

        using var forward = Process.Start(new ProcessStartInfo("kubectl", $"-n {space.Name} port-forward service/main-admin :8081")
        {
            RedirectStandardOutput = true,
        })!;
        try
        {
            var port = Regex.Match(await forward.StandardOutput.ReadLineAsync() ?? "", @":(\d+) ").Groups[1];
            using var api = new HttpClient { BaseAddress = new($"http://127.0.0.1:{port}/api/") };
            Assert.Equal(HttpStatusCode.Unauthorized, (await api.DeleteAsync($"objects/{Origin.Title}")).StatusCode);
            api.DefaultRequestHeaders.Authorization = new("Bearer", Token);

            var created = await SendAsync(api, HttpMethod.Post, "uploads", "Upload-Length", file.Length, []);
            var id = created.Headers.Location!.OriginalString.Split('/')[^1];
            var half = file.Length / 2;
            await SendAsync(api, HttpMethod.Patch, $"uploads/{id}", "Upload-Offset", 0, file[..half]);
            await space.KubectlAsync("delete pod main-uploads-0");
            await space.UntilAsync<V1Pod>("main-uploads-0", pod => pod.Uid() != first.Uid() && pod.IsReady(), "a new uploads pod");
            await SendAsync(api, HttpMethod.Patch, $"uploads/{id}", "Upload-Offset", half, file[half..]);

            var put = await api.PutAsJsonAsync("objects/talk", new { title = "Лекция 3", source = new { upload = id } });
            Assert.True(put.IsSuccessStatusCode, await put.Content.ReadAsStringAsync());
            var status = (await origin.ReadyAsync("talk")).Status!;
            Assert.Equal(("Лекция 3", true), (status.Title, status.HasPreviews));
            Assert.Equal(await origin.FramesAsync("/sources/talk.mp4"), await origin.FramesAsync(Origin.Url("talk")));
            Assert.Single(await origin.FramesAsync("http://main:8080/vod/talk/poster.jpg"));

            Assert.Equal(HttpStatusCode.Accepted, (await api.DeleteAsync("objects/talk")).StatusCode);
            await Wait.UntilAsync(async () => await space.GetAsync<MediaObject>("talk") is null, "the object to go");
            await Wait.UntilAsync(
                async () => !(await space.KubectlAsync("exec main-uploads-0 -- find /data")).Contains(id), "its upload to go");
        }
        finally
        {
            forward.Kill();
            await space.PatchAsync(Origin.Resource, "spec: {api: null}");
        }

        await Wait.UntilAsync(async () => await space.GetAsync<V1Pod>("main-uploads-0") is null, "the uploads pod to go");
        await space.KubectlAsync("delete persistentvolumeclaim data-main-uploads-0");
    }

    /// <summary>Sends a request of the tus protocol, again for as long as the uploads pod cannot be reached.</summary>
    private static async Task<HttpResponseMessage> SendAsync(
        HttpClient api, HttpMethod method, string path, string header, int number, byte[] body)
    {
        HttpResponseMessage answer = null!;
        await Wait.UntilAsync(
            async () =>
            {
                answer = await api.SendAsync(new(method, path)
                {
                    Headers = { { "Tus-Resumable", "1.0.0" }, { header, $"{number}" } },
                    Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/offset+octet-stream") } },
                });
                return (int)answer.StatusCode < 500;
            },
            $"{method} {path} to be answered");
        Assert.True(answer.IsSuccessStatusCode, $"{answer.StatusCode}: {await answer.Content.ReadAsStringAsync()}");
        return answer;
    }
}
