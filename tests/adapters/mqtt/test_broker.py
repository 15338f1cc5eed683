import aiomqtt

from adapters.mqtt.broker import embedded_broker
from adapters.system.ports import free_port


async def test_the_embedded_broker_sends_retained_messages_only_to_their_subscribers():
    port = free_port()
    async with embedded_broker(port), aiomqtt.Client("127.0.0.1", port) as screen:
        await screen.publish("state", "kept", 1, retain=True)
        await screen.subscribe("state")
        assert (await anext(screen.messages)).payload == b"kept"
        async with aiomqtt.Client("127.0.0.1", port) as terminal:
            await terminal.subscribe("replies")
            await screen.publish("replies", "wanted", 1)
            assert (await anext(terminal.messages)).payload == b"wanted"
